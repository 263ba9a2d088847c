"""The results of datasheet rows: what is stored of each, and the verdict on them."""
