# A phase holds its keys in the mission file, and the type of each component that it knows of.

createPhase <- function(name, duration, works = NULL, fails = NULL, paths = NULL, cuts = NULL) {
  given <- Filter(Negate(is.null), list(works = works, fails = fails, paths = paths, cuts = cuts))
  if (length(given) != 1) stop("give exactly one of works, fails, paths and cuts", call. = FALSE)
  part <- if (inherits(works, "igraph")) {
    fromGraph(works)
  } else if (names(given) %in% c("works", "fails")) {
    fromFormula(names(given), given[[1]])
  } else {
    fromSets(names(given), given[[1]])
  }
  keys <- c(list(name = unname(name), duration = unname(duration)), part$keys)
  structure(list(keys = keys, types = part$types), class = "mission_phase")
}

fromGraph <- function(graph) {
  graph <- tryCatch(suppressMessages(igraph::upgrade_graph(graph)), error = function(error) graph)
  vertices <- igraph::vertex_attr(graph)
  if (!is.null(vertices[["copyOf"]])) {
    stop("this system has copies of a component; give its formula instead", call. = FALSE)
  }
  if ("compType" %in% igraph::edge_attr_names(graph)) {
    stop("this is a network whose edges fail; draw each such edge as a vertex", call. = FALSE)
  }
  labels <- componentNames(vertices[["name"]])
  if (anyDuplicated(labels)) {
    stop("two vertices are named \"", labels[anyDuplicated(labels)], "\"; rename one", call. = FALSE)
  }
  quoted <- sprintf("`%s`", gsub("([`\\\\])", "\\\\\\1", labels))
  ends <- igraph::as_edgelist(graph, names = FALSE)
  link <- if (igraph::is_directed(graph)) "-+" else "--"
  diagram <- c(quoted, sprintf("%s %s %s", quoted[ends[, 1]], link, quoted[ends[, 2]]))
  inner <- !labels %in% c("s", "t")
  types <- if (is.null(vertices[["compType"]])) NA else as.character(vertices[["compType"]])[inner]
  if (!is.null(vertices[["compType"]]) && anyNA(types)) {
    stop("some components have no compType; set it with setCompTypes()", call. = FALSE)
  }
  list(keys = list(diagram = paste(diagram, collapse = ", ")), types = typed(labels[inner], types))
}

# The formula is only ever turned into text. Nothing in it is evaluated.
fromFormula <- function(key, formula) {
  if (inherits(formula, "formula") && length(formula) == 2) {
    before <- options(scipen = 100)
    on.exit(options(before))
    text <- paste(trimws(deparse(formula[[2]], 500, backtick = TRUE, control = NULL)), collapse = " ")
    parsed <- formula[[2]]
  } else if (is.character(formula) && length(formula) == 1) {
    text <- unname(formula)
    parsed <- tryCatch(str2lang(text), error = function(error) NULL)
  } else {
    stop(key, " must be ", if (key == "works") "a system from createSystem(), ",
         "a formula such as ~ a & (b | c), or that formula as text", call. = FALSE)
  }
  list(keys = stats::setNames(list(text), key), types = typed(unique(namesIn(parsed))))
}

namesIn <- function(parsed) {
  found <- character()
  left <- list(parsed)
  while (length(left) > 0) {
    item <- left[[1]]
    left <- left[-1]
    if (is.call(item)) {
      parts <- as.list(item)[-1]
      # The k of atleast(k, ...) and the mode in V1[open] are not components.
      left <- c(switch(tolower(item[[1]])[1], atleast = parts[-1], "[" = parts[1], parts), left)
    } else {
      found <- c(found, componentNames(item))
    }
  }
  found
}

fromSets <- function(key, sets) {
  if (!is.list(sets) || any(vapply(sets, inherits, TRUE, "igraph.vs"))) {
    stop(key, " must be a list of vectors of names, such as list(c(\"a\", \"b\"), \"c\")",
         call. = FALSE)
  }
  sets <- unname(lapply(sets, componentNames))
  list(keys = stats::setNames(list(lapply(sets, as.list)), key), types = typed(unique(unlist(sets))))
}

# as.character() would write the component 100000 as "1e+05".
componentNames <- function(x) {
  if (anyNA(as.character(x))) stop("a component's name is NA", call. = FALSE)
  asText(x)
}

typed <- function(components, types = NA) {
  stats::setNames(rep_len(as.character(types), length(components)), components)
}

print.mission_phase <- function(x, ...) {
  cat(describePhase(x$keys), "\n", sep = "")
  invisible(x)
}

describePhase <- function(keys) {
  key <- setdiff(names(keys), c("name", "duration", "gates"))[1]
  text <- keys[[key]]
  if (key == "diagram") {
    text <- paste(grep(" [-+]", strsplit(gsub("`", "", text), ", ")[[1]], value = TRUE), collapse = ", ")
  } else if (is.list(text)) {
    text <- toString(vapply(text, function(set) paste0("{", toString(set), "}"), ""))
  }
  sprintf("%s, for %s: %s %s", keys$name, format(keys$duration), key, toString(text, width = 60))
}
