"""`Kernel.estimate`.

`rounds` runs paths and `records` sums them up in one fixed order. `plan` says which paths to run and when to
stop, `inference` turns the records into a `result`, and `estimator` drives it all.
"""
