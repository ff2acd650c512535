"""What cells mean: words, numbers and dates. Every stage of reading uses these."""
