"""What every layer needs: errors, time, quantities, text and files."""
