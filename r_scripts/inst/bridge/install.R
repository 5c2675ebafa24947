# Run by "pmsbridge install", with source=, library=, repos=, offline= and vignette=. Any may be empty.
arguments <- commandArgs(trailingOnly = TRUE)
given <- as.list(stats::setNames(sub("^[^=]*=", "", arguments), sub("=.*", "", arguments)))
options(warn = 1)

loads <- function(name) requireNamespace(name, quietly = TRUE)

target <- given$library
if (!nzchar(target)) {
  own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep, fixed = TRUE)[[1]][1]
  target <- if (file.access(.libPaths()[1], 2) == 0) .libPaths()[1] else path.expand(own)
}
dir.create(target, recursive = TRUE, showWarnings = FALSE)
if (file.access(target, 2) != 0) {
  message("The library ", target, " cannot be written to; name another with --library.")
  quit(status = 1)
}
.libPaths(c(target, .libPaths()))
Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))

fromCran <- function(packages) {
  if (nzchar(given$offline)) {
    return(message("Offline, so CRAN is not asked for ", toString(packages), "."))
  }
  repos <- if (nzchar(given$repos)) given$repos else getOption("repos")
  # With no mirror chosen R would ask, and nobody is there to answer. The first suits anywhere.
  repos[repos == "@CRAN@"] <- utils::getCRANmirrors(local.only = TRUE)$URL[1]
  # Only the first request is brief: it tells whether there is a network at all.
  patient <- options(timeout = 10)
  offered <- tryCatch(suppressWarnings(utils::available.packages(repos = repos)),
                      error = function(error) NULL)
  options(patient)
  if (NROW(offered) == 0) {
    return(message("No answer from ", toString(repos), "; check the network, or give --repos."))
  }
  utils::install.packages(packages, lib = target, repos = repos)
}

# Only a package that R has built holds its vignette.
withVignette <- function(source) {
  if (length(absent <- Filter(Negate(loads), c("knitr", "markdown"))) > 0) {
    message("The vignette is left out, as it needs the R package ", toString(absent), ".")
    return(source)
  }
  before <- setwd(dirname(source))
  on.exit(setwd(before))
  system2(file.path(R.home("bin"), "R"), c("CMD", "build", shQuote(basename(source))), stdout = FALSE)
  built <- list.files(dirname(source), "[.]tar[.]gz$", full.names = TRUE)
  if (length(built) == 0) message("The vignette is left out, as it could not be built.")
  c(built, source)[1]
}

wanted <- c("igraph", "jsonlite", "ReliabilityTheory")
if (length(absent <- Filter(Negate(loads), wanted)) > 0) fromCran(absent)

if (nzchar(given$source)) {
  wanted <- c(wanted, "pmscore")
  if (nzchar(given$vignette)) given$source <- withVignette(given$source)
  # An older copy would still load, so a failure must not pass as a mere warning.
  tryCatch(
    utils::install.packages(given$source, lib = target, repos = NULL, type = "source"),
    warning = function(warning) {
      message(conditionMessage(warning))
      quit(status = 1)
    }
  )
}

absent <- Filter(Negate(loads), wanted)
if (length(absent) < length(wanted)) message("Ready in R: ", toString(setdiff(wanted, absent)), ".")
if (length(absent) > 0) {
  message("Not installed: ", toString(absent), ".")
  quit(status = 1)
}
