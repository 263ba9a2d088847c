"""The FTDI adapter. The only package that imports pyftdi, pyusb or ftd2xx."""
