"""SemPulse from the TX pin of a serial cable. pyserial is imported only to list or open ports."""
