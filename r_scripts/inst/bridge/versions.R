# Prints the version of R, and of each package named on the command line that really loads.
report <- function(name, version) cat("version of ", name, ": ", format(version), "\n", sep = "")

report("R", getRversion())
for (name in commandArgs(trailingOnly = TRUE)) {
  if (requireNamespace(name, quietly = TRUE)) report(name, utils::packageVersion(name))
}
