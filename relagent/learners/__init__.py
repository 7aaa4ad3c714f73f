"""The learners, one package a method."""
