"""Reading and writing files: instances, results, and the checked access that a problem's readers are given."""
