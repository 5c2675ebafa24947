# Every result comes from the pmscore program, through files of JSON. reticulate is not used, as
# it has been seen to leave frames unconverted and to corrupt large integers.

pmscoreAvailable <- function() {
  !is.null(findProgram("pmscore"))
}

# The program and its first arguments: the user's choice, else the installer's, else the PATH's.
findProgram <- function(name) {
  python <- getOption("pmscore.python", Sys.getenv("PMSCORE_PYTHON"))
  recorded <- system.file("python", package = "pmscore")
  if (!nzchar(python) && nzchar(recorded)) {
    python <- Filter(file.exists, readLines(recorded, 1, encoding = "UTF-8"))
  }
  if (isTRUE(nzchar(python))) {
    # -P keeps a folder named pmscore in the working directory from being taken for the program.
    if (nzchar(Sys.which(python))) c(path.expand(python), "-P", "-m", name)
  } else if (nzchar(Sys.which(name))) {
    unname(Sys.which(name))
  }
}

# Runs a command on `inputs` (missions, data frames or paths), and gives its frame.
ask <- function(command, inputs, flags = list(), columns = character(), program = "pmscore") {
  folder <- newFolder()
  on.exit(unlink(folder, recursive = TRUE))
  result <- file.path(folder, "result.json")
  paths <- vapply(names(inputs), function(name) asFile(inputs[[name]], name, folder), "")
  run(program, c(command, paths, asFlags(c(flags, output = result))), folder, result)
  frameFromJson(result, columns)
}

# A crosscheck that differs exits with 1 and still has a result, so the result is what counts.
run <- function(program, arguments, folder, result = "") {
  words <- findProgram(program)
  if (is.null(words)) {
    stop("the pmscore program was not found; run \"pmsbridge install\" in a terminal, or set ",
         "options(pmscore.python = ) to the Python that has it", call. = FALSE)
  }
  # R's own library path makes a Python that it starts load the wrong shared libraries.
  before <- setEnvironment(c(
    LD_LIBRARY_PATH = NA,
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep),
    R_TESTS = NA,
    PYTHONIOENCODING = "utf-8"
  ))
  on.exit(setEnvironment(before))
  log <- file.path(folder, "messages.txt")
  status <- system2(words[1], shQuote(c(words[-1], arguments)), stdout = FALSE, stderr = log)
  lines <- inCallersTerms(readLines(log, encoding = "UTF-8", warn = FALSE), folder)
  warned <- startsWith(lines, "warning: ")
  for (line in lines[warned]) warning(sub("^warning: ", "", line), call. = FALSE)
  if (status != 0 && !(status <= 2 && file.exists(result))) {
    cause <- if (any(!warned)) lines[!warned] else paste(program, "ended with status", status)
    stop(sub("^error: ", "", paste(cause, collapse = "\n")), call. = FALSE)
  }
}

# The caller never saw the files in `folder`, and a CSV's line 2 is the data frame's row 1.
inCallersTerms <- function(lines, folder) {
  ours <- grepl(folder, lines, fixed = TRUE)
  # On Windows the program writes a backslash where R wrote a slash.
  lines <- gsub(paste0(folder, "\\"), file.path(folder, ""), lines, fixed = TRUE)
  lines <- gsub(file.path(folder, "mission.json: "), "", lines, fixed = TRUE)
  for (name in sub("[.]csv$", "", list.files(folder, "[.]csv$"))) {
    lines <- gsub(file.path(folder, paste0(name, ".csv")), name, lines, fixed = TRUE)
    at <- regexpr(paste0("(?<=", name, ": )line [0-9]+"), lines, perl = TRUE)
    at[!ours] <- -1L
    regmatches(lines, at) <- sprintf("row %d", as.integer(substring(regmatches(lines, at), 6)) - 1L)
  }
  gsub(file.path(folder, ""), "", lines, fixed = TRUE)
}

# Spelt as the program will spell it in a message, whatever slashes, dots or links TMPDIR has.
newFolder <- function() {
  folder <- tempfile("pmscore", tempdir(check = TRUE))
  dir.create(folder)
  normalizePath(folder)
}

# NA unsets a variable. Gives the values before.
setEnvironment <- function(values) {
  before <- Sys.getenv(names(values), NA, names = TRUE)
  Sys.unsetenv(names(values)[is.na(values)])
  if (!all(is.na(values))) do.call(Sys.setenv, as.list(values[!is.na(values)]))
  before
}

asFile <- function(input, name, folder) {
  if (is.character(input) && length(input) == 1) {
    # Whole, so that a name which starts with a dash is not taken for a flag.
    return(if (startsWith(input, "-")) file.path(getwd(), input) else path.expand(input))
  }
  if (name == "mission") {
    return(writeUtf8(toJson(unclass(asMission(input))), file.path(folder, "mission.json")))
  }
  if (!is.data.frame(input)) stop(name, " must be a data frame or a file's name", call. = FALSE)
  for (column in names(input)[vapply(input, NCOL, 0) > 1]) {
    stop(name, ": ", column, " holds several columns; give each its own (for a Surv object, time ",
         "and status)", call. = FALSE)
  }
  # It would be a blank line, which a reader of CSV passes over.
  empty <- which(rowSums(!is.na(input)) == 0)
  if (length(empty) > 0) {
    stop(name, ": row ", empty[1], " is all NA; fill it in, or remove it", call. = FALSE)
  }
  writeUtf8(toCsv(input), file.path(folder, paste0(name, ".csv")))
}

# NULL and FALSE leave a flag out. The form --flag=value keeps a value from being read as a flag.
# The program keeps only the last of a repeated flag, except for those marked with I().
asFlags <- function(flags) {
  unlist(Map(function(name, value) {
    if (is.null(value) || isFALSE(value)) return(NULL)
    if (length(value) == 0) stop(name, " is empty; give at least one value", call. = FALSE)
    if (length(value) > 1 && !inherits(value, "AsIs")) {
      stop(if (name == "at") "t" else name, " has ", length(value), " values; give one", call. = FALSE)
    }
    flag <- paste0("--", name)
    if (isTRUE(value)) flag else paste0(flag, "=", asText(value))
  }, names(flags), flags), use.names = FALSE)
}
