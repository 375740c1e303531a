"""The methods: each is one way to prove a leaf, in a folder of its own."""
