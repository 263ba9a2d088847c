"""Logic analyser and scope files, read as streams of edges and decoded."""
