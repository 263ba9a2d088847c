"""The FTDI adapter. The only package that imports pyftdi or pyusb."""
