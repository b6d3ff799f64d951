"""The laws: words in, values out. To add one, write its file and give it a public method."""
