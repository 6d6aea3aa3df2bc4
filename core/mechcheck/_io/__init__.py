"""JSON documents, instances from files, and saving."""
