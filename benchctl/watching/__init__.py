"""Following a log as it grows. Nothing here opens a device or a socket, or writes a file."""
