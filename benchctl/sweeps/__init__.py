"""Characterisation: step a control, measure, judge and report."""
