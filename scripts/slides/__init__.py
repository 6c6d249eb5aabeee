"""A deck of slides for each lesson, made from the lesson's own cells."""
