# A mission as it was stated: a cycle once, and a type on one line.

print.phased_mission <- function(x, ...) {
  cat("A phased mission", if (!is.null(x[["name"]])) paste0(": ", x[["name"]]), "\n", sep = "")
  if (!is.null(x[["requirement"]])) cat("Required reliability: ", x[["requirement"]], "\n", sep = "")
  section <- function(title, lines) {
    if (length(lines) > 0) cat(title, "\n", sprintf("  %s\n", lines), sep = "")
  }
  section("Phases", unlist(lapply(x$phases, describeStep)))
  for (branch in x[["branches"]]) {
    steps <- unlist(lapply(branch[["phases"]], describeStep))
    section(paste("Branch", branch$name), if (length(steps) > 0) steps else "stops there")
  }
  section("Gates", sprintf("%s: %s", names(x[["gates"]]), vapply(x[["gates"]], toString, "", width = 70)))
  several <- overPasses(x$phases, function(phase) 1) > 1
  section("Types", sprintf("%s: %s", names(x$types), vapply(x$types, describeType, "", several)))
  invisible(x)
}

print.mission_phase <- function(x, ...) {
  writeLines(describeStep(stepKeys(x)))
  invisible(x)
}

describeStep <- function(keys) {
  name <- keys[["name"]]
  if (!is.null(keys[["repeat"]])) name <- paste0(name, ", ", asText(keys[["repeat"]]), " times")
  renewed <- c(
    if (length(keys[["replace"]]) > 0) paste("; then replace", toString(keys[["replace"]])),
    if (length(keys[["replace_failed"]]) > 0) paste("; then replace failed", toString(keys[["replace_failed"]]))
  )
  go <- if (!is.null(keys[["go"]])) paste0("; go if ", keys[["go"]], ", or else ", keys[["otherwise"]])
  renewed <- paste(c(go, renewed), collapse = "")
  if (length(keys[["phases"]]) > 0) {
    return(c(paste0(name, renewed, ":"), paste0("  ", unlist(lapply(keys[["phases"]], describeStep)))))
  }
  sprintf("%s, for %s: %s%s", name, format(keys[["duration"]]), describeStructure(keys), renewed)
}

describeStructure <- function(keys) {
  key <- intersect(c("works", "fails", "diagram", "paths", "cuts"), names(keys))[1]
  text <- keys[[key]]
  if (isTRUE(text)) {
    return("needs nothing")
  }
  if (key == "diagram") {
    text <- paste(grep(" [-+]", strsplit(gsub("`", "", text), ", ")[[1]], value = TRUE), collapse = ", ")
  } else if (is.list(text)) {
    text <- toString(vapply(text, function(set) paste0("{", toString(set), "}"), ""))
  }
  paste(key, toString(text, width = 60))
}

describeType <- function(type, several) {
  count <- type[["count"]]
  members <- if (is.null(count)) {
    toString(unlist(type[["components"]]), width = 60)
  } else {
    paste(asText(count), if (identical(asText(count), "1")) "component" else "components")
  }
  notes <- c(
    if (!is.null(type[["needed"]])) paste(asText(type[["needed"]]), "needed"),
    if (identical(type[["redundancy"]], "standby")) "the others on standby",
    if (!is.null(type[["repair"]])) "repaired",
    # The choice can move the answer a long way, so the default is stated too.
    if (several) paste("when idle:", format(c(type[["idle"]], "paused")[1]))
  )
  if (length(notes) > 0) sprintf("%s (%s)", members, paste(notes, collapse = "; ")) else members
}
