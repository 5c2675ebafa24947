# Signature tables, taken apart into plain vectors and put together from them.

registerS3method("as.matrix", "phased_signature", as.matrix.phased_signature, envir = baseenv())

tableParts <- function(table) {
  if (is.data.frame(table)) {
    list(columns = inUtf8(as.list(table)), phased = inherits(table, "phased_signature"))
  }
}

tableOf <- function(columns, phased) {
  rows <- .set_row_names(length(columns$Probability))
  asSignature(structure(columns, class = "data.frame", row.names = rows), phased)
}

survivalSignature <- function(system, cutsets) {
  # With no path the one minimal cut set is empty. igraph 2 does not list it among the separators,
  # and the package would then take the system for one that works.
  if (is.null(cutsets) && !"t" %in% igraph::subcomponent(system, "s", "out")$name) {
    cutsets <- list(integer())
  }
  ReliabilityTheory::computeSystemSurvivalSignature(system, cutsets)
}
