"""Barrier diagrams over the lifetimes of their elements."""
