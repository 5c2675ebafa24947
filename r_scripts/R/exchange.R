# Data to and from the program, with every digit of every number.

# jsonlite and write.csv stop at 15 digits, and a double needs 17. A difftime keeps its unit.
asText <- function(x) {
  if (inherits(x, "difftime")) return(paste(asText(as.double(x)), units(x)))
  if (is.numeric(x)) sub("^NA$", "NaN", sub("Inf", "Infinity", sprintf("%.17g", as.double(x))))
  else enc2utf8(as.character(x))
}

# A vector of length one is a single value, a longer one an array, and one with names a table.
toJson <- function(x) {
  exact <- function(x) {
    if (is.list(x) || length(x) > 1 || !is.null(names(x))) {
      lapply(Filter(Negate(is.null), as.list(x)), exact)
    } else if (is.numeric(x) && length(x) == 1) {
      structure(asText(x), class = "json")
    } else if (inherits(x, "difftime")) {
      asText(x)
    } else {
      x
    }
  }
  as.character(jsonlite::toJSON(exact(x), auto_unbox = TRUE, json_verbatim = TRUE))
}

toCsv <- function(frame) {
  quoted <- function(x) paste0("\"", gsub("\"", "\"\"", asText(x), fixed = TRUE), "\"")
  cells <- lapply(frame, function(x) ifelse(is.na(x), "", if (is.numeric(x)) asText(x) else quoted(x)))
  c(paste(quoted(names(frame)), collapse = ","), do.call(paste, c(unname(cells), sep = ",")))
}

writeUtf8 <- function(lines, path) {
  writeLines(enc2utf8(lines), path, useBytes = TRUE)
  path
}

# Unsimplified, since jsonlite would turn a component named "NA" into a missing value.
readJson <- function(path) {
  jsonlite::parse_json(paste(readLines(path, encoding = "UTF-8", warn = FALSE), collapse = "\n"))
}

# `columns` are the names for a frame with no rows, which JSON's records cannot give.
frameFromJson <- function(path, columns) {
  records <- readJson(path)
  if (length(records) > 0) columns <- names(records[[1]])
  frame <- lapply(seq_along(columns), function(i) asColumn(lapply(records, `[[`, i), columns[i]))
  structure(frame, names = columns, class = "data.frame", row.names = .set_row_names(length(records)))
}

asColumn <- function(cells, name) {
  if (any(vapply(cells, is.list, TRUE))) {
    return(lapply(cells, asNames))
  }
  cells[vapply(cells, is.null, TRUE)] <- NA
  # JSON has no infinity, so it comes as text; but "inf" is a fair name for a component.
  text <- vapply(cells, is.character, TRUE)
  named <- name %in% c("component", "type", "phase", "group")
  if (!named && all(unlist(cells[text]) %in% c("inf", "-inf"))) {
    cells[text] <- as.double(unlist(cells[text]))
  }
  values <- unlist(cells)
  if (is.character(values) || (is.logical(values) && !all(is.na(values)))) values
  else as.double(values)
}

asNames <- function(cell) {
  if (any(vapply(cell, is.list, TRUE))) lapply(cell, asNames) else as.character(unlist(cell))
}
