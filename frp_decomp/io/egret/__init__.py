"""Egret's ModelData. docs/egret.md has the table of fields."""
