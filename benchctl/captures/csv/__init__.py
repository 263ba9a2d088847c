"""The CSV exports of logic analysers and oscilloscopes."""
