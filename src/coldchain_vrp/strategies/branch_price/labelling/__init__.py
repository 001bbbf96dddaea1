"""The compiled part of pricing: backward labelling, and its completion bounds."""
