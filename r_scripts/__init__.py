"""All the R code: the R package pmscore, and in inst/bridge what pmsbridge runs."""
