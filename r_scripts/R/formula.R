# Formulas, as the text that the program reads. A formula that is given as text is never evaluated.

VOTES <- c("atleast", "standby", "all", "any")
OPERATORS <- c("&", "&&", "|", "||")

# Only the mission knows which names are its own, so a formula keeps its variables until then.
readFormula <- function(formula, what, alternatives = NULL) {
  if (inherits(formula, "formula") && length(formula) == 2) {
    parsed <- formula[[2]]
    list(text = deparsed(parsed), parsed = parsed, variables = variablesOf(formula))
  } else if (is.character(formula) && length(formula) == 1 && !is.na(formula)) {
    list(text = unname(formula), parsed = tryCatch(str2lang(formula), error = function(error) NULL))
  } else {
    stop(what, " must be ", alternatives, "a formula such as ~ a & (b | c), or that formula as text",
         call. = FALSE)
  }
}

deparsed <- function(parsed) {
  before <- options(scipen = 100)
  on.exit(options(before))
  paste(trimws(deparse(parsed, 500, backtick = TRUE, control = NULL)), collapse = " ")
}

# Their values as they are now, since a loop may change them before the mission is made.
variablesOf <- function(formula) {
  home <- environment(formula)
  if (is.null(home)) home <- baseenv()
  variables <- new.env(parent = home)
  for (name in all.vars(formula)) {
    value <- tryCatch(get0(name, home), error = function(error) NULL)
    if (!is.null(value) && !is.function(value)) variables[[name]] <- value
  }
  variables
}

# The text with each variable written out. `own` has the mission's components, types, gates and modes.
formulaText <- function(formula, own) {
  variables <- formula$variables
  plain <- is.null(variables) || (length(variables) == 0 && !grepl("[.]\\(|\"", formula$text))
  if (plain) formula$text else operandText(formula$parsed, variables, own)
}

# Where one thing must stand.
operandText <- function(item, variables, own) {
  # A long chain leans to the left, too deep to recurse on.
  rest <- character()
  while (calls(item, OPERATORS) && length(item) == 3) {
    right <- bracketed(item[[3]], item, operandText(item[[3]], variables, own))
    rest <- c(as.character(item[[1]]), right, rest)
    if (isLooser(item[[2]], item)) item[[2]] <- call("(", item[[2]])
    item <- item[[2]]
  }
  text <- argumentTexts(item, variables, own)
  if (length(text) > 1) {
    name <- deparsed(item)
    stop(name, " holds ", length(text), " names, so say how many of them are meant: all(", name,
         "), any(", name, ") or atleast(k, ", name, ")", call. = FALSE)
  }
  paste(c(text, rest), collapse = " ")
}

# A formula that was built with call() has no brackets of its own.
isLooser <- function(inner, outer) calls(inner, c("|", "||")) && calls(outer, c("&", "&&"))
bracketed <- function(inner, outer, text) if (isLooser(inner, outer)) paste0("(", text, ")") else text

# Where several may: a text for each.
argumentTexts <- function(item, variables, own) {
  if (is.character(item)) {
    quoteNames(item)
  } else if (is.name(item)) {
    given <- namesBehind(as.character(item), variables, own)
    if (is.null(given)) deparsed(item) else quoteNames(given)
  } else if (calls(item, OPERATORS) && length(item) == 3) {
    operandText(item, variables, own)
  } else if (calls(item, "(")) {
    paste0("(", operandText(item[[2]], variables, own), ")")
  } else if (calls(item, VOTES) && is.null(names(item))) {
    voteText(item, variables, own)
  } else if (calls(item, "[") && length(item) == 3 && as.character(item)[3] %in% own$modes) {
    paste0(argumentTexts(item[[2]], variables, own), "[", quoteNames(as.character(item)[3]), "]")
  } else if (calls(item, ".") && length(item) == 2) {
    quoteNames(asComponents(eval(item[[2]], variables), deparsed(item[[2]])))
  } else if (isPartOfVariable(item, variables, own)) {
    quoteNames(asComponents(eval(item, variables), deparsed(item)))
  } else {
    deparsed(item)
  }
}

voteText <- function(item, variables, own) {
  members <- as.list(item)[-1]
  k <- NULL
  if (calls(item, c("atleast", "standby")) && length(members) > 1) {
    k <- tryCatch(eval(members[[1]], variables), error = function(error) NULL)
    k <- if (is.numeric(k) && length(k) == 1) asText(k) else deparsed(members[[1]])
    members <- members[-1]
  }
  for (name in setdiff(as.character(Filter(is.name, members)), ownNames(own))) {
    value <- variables[[name]]
    numbers <- is.numeric(value) && isTRUE(all(value == round(value)))
    if (length(value) > 1 && (numbers || is.list(value))) {
      cause <- paste0(name, " is not a character vector, so it would be one component; write .(",
                      name, ") for its values, or \"", name, "\" for that component")
      if (length(members) == 1) stop(cause, call. = FALSE) else warning(cause, call. = FALSE)
    }
  }
  texts <- unlist(lapply(members, argumentTexts, variables, own))
  paste0(as.character(item[[1]]), "(", paste(c(k, texts), collapse = ", "), ")")
}

# The names that a variable holds, or NULL where the formula's word is itself the name.
namesBehind <- function(name, variables, own) {
  value <- if (nzchar(name)) variables[[name]]
  if (!is.character(value) && !is.factor(value)) return(NULL)
  if (!name %in% ownNames(own)) return(asComponents(value, name))
  value <- as.character(unname(value))
  single <- name %in% c(own$components, own$gates)
  # Any other variable is taken to have nothing to do with the mission.
  rival <- any(value %in% ownNames(own)) || (single && length(value) > 1)
  if (!rival || identical(value, name)) return(NULL)
  advice <- paste0("; write \"", name, "\" for the mission's, or .(", name, ") for the variable")
  if (single) {
    warning(name, " is read as the mission's own, though a variable of that name holds ",
            toString(value, width = 40), advice, call. = FALSE)
  } else if (!identical(value, own$types[[name]])) {
    stop(name, " is both a type and a variable, and their components or their order differ", advice,
         call. = FALSE)
  }
  NULL
}

# As in S[1:3] and parts$name. After a component's name, brackets hold a failure mode.
isPartOfVariable <- function(item, variables, own) {
  if (!calls(item, c("[", "[[", "$"))) return(FALSE)
  while (calls(item, c("[", "[[", "$"))) item <- item[[2]]
  value <- if (is.name(item)) variables[[as.character(item)]]
  (is.character(value) || is.factor(value) || is.list(value)) &&
    !as.character(item) %in% own$components
}

asComponents <- function(value, label) {
  if (is.list(value) && !is.data.frame(value)) value <- unlist(value)
  usable <- is.character(value) || is.factor(value) || is.numeric(value)
  if (!usable || length(value) == 0 || anyNA(value) || !all(nzchar(asText(value)))) {
    stop(label, " must hold at least one name, and none that is empty or NA", call. = FALSE)
  }
  asText(value)
}

ownNames <- function(own) c(own$components, names(own$types), own$gates)

calls <- function(item, functions) {
  is.call(item) && is.name(item[[1]]) && tolower(as.character(item[[1]])) %in% functions
}

quoteNames <- function(names) {
  bare <- grepl("^[A-Za-z][A-Za-z0-9_.]*$", names, perl = TRUE) & make.names(names) == names
  ifelse(bare, names, backticked(names))
}

backticked <- function(names) sprintf("`%s`", gsub("([`\\\\])", "\\\\\\1", names))

# Every name in a parsed formula. Those that are the only member of a vote are named "alone".
namesIn <- function(parsed) {
  found <- character()
  left <- list(parsed)
  while (length(left) > 0) {
    item <- left[[1]]
    label <- names(left)[1]
    left <- left[-1]
    if (is.call(item)) {
      parts <- unname(as.list(item)[-1])
      # The k of atleast(k, ...) and the mode in V1[open] are not components.
      if (calls(item, c("atleast", "standby"))) parts <- parts[-1]
      if (calls(item, "[")) parts <- parts[1]
      if (calls(item, VOTES) && length(parts) == 1) names(parts) <- "alone"
      left <- c(parts, left)
    } else if (!is.null(item)) {
      found <- c(found, stats::setNames(componentNames(item), label))
    }
  }
  found
}
