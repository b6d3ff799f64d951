"""Reading users' text and data files, as people and their spreadsheets save them."""
