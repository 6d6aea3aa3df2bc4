"""What all methods share: evidence, the verdict, handing out tasks, shrinking and confirming."""
