"""A table of records, such as a claims system's extract, to a triangle.

`fields` knows the columns, `times` and `layout` find each record's cell, `movements` gives what it
adds there, and `building` sums them and ties the result to the extract. `doubts` stops a wrong sum.
"""
