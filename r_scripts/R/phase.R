# A phase holds its keys in the mission file, its formulas, and the type of each component that it
# draws or lists. A cycle holds its keys and its phases.

createPhase <- function(name, duration, works = NULL, fails = NULL, paths = NULL, cuts = NULL,
                        gates = NULL, repeats = 1, replace = NULL, replaceFailed = NULL, go = NULL,
                        otherwise = NULL) {
  given <- Filter(Negate(is.null), list(works = works, fails = fails, paths = paths, cuts = cuts))
  if (length(given) != 1) stop("give exactly one of works, fails, paths and cuts", call. = FALSE)
  key <- names(given)
  part <- if (inherits(works, "igraph")) {
    fromGraph(works)
  } else if (isTRUE(works) || (inherits(works, "formula") && isTRUE(works[[2]]))) {
    list(keys = list(works = TRUE))
  } else if (key %in% c("works", "fails")) {
    formula <- readFormula(given[[1]], key, if (key == "works") "a system from createSystem(), TRUE, ")
    list(keys = stats::setNames(list(formula$text), key), formula = formula)
  } else {
    fromSets(key, given[[1]])
  }
  part$keys <- c(list(name = unname(name), duration = unname(duration)), part$keys,
                 recurrence(repeats, replace, replaceFailed))
  part$gates <- readGates(gates)
  if (!is.null(go)) part$go <- readFormula(go, "go")
  part$keys$otherwise <- unname(otherwise)
  structure(part, class = "mission_phase")
}

createCycle <- function(name, ..., repeats = 1, replace = NULL, replaceFailed = NULL) {
  if (is.list(name)) stop("a cycle needs a name, before its phases", call. = FALSE)
  phases <- phasesIn(list(...))
  if (length(phases) == 0) stop("cycle \"", name, "\" has no phases; add some", call. = FALSE)
  keys <- c(list(name = unname(name)), recurrence(repeats, replace, replaceFailed))
  structure(list(keys = keys, phases = phases), class = c("mission_cycle", "mission_phase"))
}

recurrence <- function(repeats, replace, replaceFailed) {
  if (!is.numeric(repeats) || length(repeats) != 1 || is.na(repeats)) {
    stop("repeats must be one whole number", call. = FALSE)
  }
  Filter(length, list("repeat" = if (repeats != 1) unname(repeats), replace = nameList(replace),
                      replace_failed = nameList(replaceFailed)))
}

readGates <- function(gates) {
  if (is.language(gates)) stop("gates must be a list, as in list(power = ~ a | b)", call. = FALSE)
  gates <- byName(gates, "gates", "gate")
  Map(function(name, gate) readFormula(gate, paste0("gate \"", name, "\"")), names(gates), gates)
}

# Phases and cycles may come one by one, or in lists.
phasesIn <- function(items) {
  isPhase <- function(x) inherits(x, "mission_phase")
  unlist(lapply(seq_along(items), function(i) {
    phases <- if (isPhase(items[[i]])) items[i] else items[[i]]
    if (!is.list(phases) || !all(vapply(unclass(phases), isPhase, TRUE))) {
      label <- if (isTRUE(nzchar(names(items)[i]))) names(items)[i] else i
      stop("argument ", label, " is not a phase from createPhase(), nor a known option", call. = FALSE)
    }
    unname(phases)
  }), recursive = FALSE)
}

# Each phase once, out of its cycles. It serves for a mission's content too.
statedPhases <- function(steps) {
  unlist(lapply(steps, function(step) {
    if (is.null(step[["phases"]])) list(step) else statedPhases(step[["phases"]])
  }), recursive = FALSE)
}

# The sum of something over every pass of a mission's phases.
overPasses <- function(steps, of) {
  sum(vapply(steps, function(step) {
    once <- if (is.null(step[["phases"]])) of(step) else overPasses(step[["phases"]], of)
    once * as.double(c(step[["repeat"]], 1)[1])
  }, 0))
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
  quoted <- backticked(labels)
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

nameList <- function(x) as.list(unname(componentNames(unlist(x))))
