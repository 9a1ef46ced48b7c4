"""Markets, fakes and tools that the tests share."""
