# ReliabilityTheory would take a phased table's columns for independent types, and answer wrongly
# in silence. Each of its functions reads a table through apply(), and so through this method.
as.matrix.phased_signature <- function(x, ...) {
  callers <- vapply(seq_len(sys.nframe()), function(frame) {
    environmentName(topenv(environment(sys.function(frame))))
  }, "")
  if ("ReliabilityTheory" %in% callers) {
    stop("this signature is of a phased mission, and ReliabilityTheory would take its columns ",
         "for independent types; use pmscore's inference for missions", call. = FALSE)
  }
  NextMethod()
}

# A table of counts and then Probability, laid out as computeSystemSurvivalSignature would lay out
# a one-phase table: types in the locale's order, the last varying fastest.
asSignature <- function(table, phased) {
  if (phased) {
    return(structure(table, class = c("phased_signature", "data.frame")))
  }
  types <- setdiff(names(table), "Probability")
  table <- table[c(types[order(types)], "Probability")]
  if (length(types) > 0) {
    table <- table[do.call(order, unname(table[-ncol(table)])), , drop = FALSE]
  }
  row.names(table) <- NULL
  table
}
