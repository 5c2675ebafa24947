library(testthat)
library(pmscore)

test_check("pmscore")
