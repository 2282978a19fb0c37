"""What a live shop keeps on disk."""
