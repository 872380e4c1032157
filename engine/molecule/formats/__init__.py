"""A reader to each file format. Each returns an `AtomTable` and a `FrameSource`."""
