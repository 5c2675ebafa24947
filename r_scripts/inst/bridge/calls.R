# How pmsbridge calls R. Nothing is attached, and nothing is left in the user's workspace.

# Gives list(status, value, warnings), so that no condition has to cross into Python.
guarded <- function(f, ...) {
  notes <- character()
  keep <- function(warning) {
    # ReliabilityTheory uses igraph's old names, which a user can do nothing about.
    if (!inherits(warning, "lifecycle_warning_deprecated")) {
      notes <<- c(notes, conditionMessage(warning))
    }
    invokeRestart("muffleWarning")
  }
  outcome <- tryCatch(
    list("done", withCallingHandlers(f(...), warning = keep)),
    packageNotFoundError = function(error) list("missing", error$package),
    error = function(error) list("error", enc2utf8(conditionMessage(error))),
    interrupt = function(interrupt) list("interrupted", NULL)
  )
  c(outcome, list(enc2utf8(unique(notes))))
}

# Columns with their text in UTF-8, whatever the session's encoding.
inUtf8 <- function(columns) {
  columns <- lapply(columns, function(x) if (is.character(x)) enc2utf8(x) else x)
  if (length(columns) > 0) names(columns) <- enc2utf8(names(columns))
  columns
}

needs <- function(package) {
  loadNamespace(package)
  NULL
}
