test_that("phases that take turns share one label", {
  spans <- spansOf(c("up", "up", "sun[1]", "dark[1]", "sun[2]", "dark[2]", "down"))
  expect_equal(spans, list(first = c(1, 3, 7), last = c(2, 6, 7), label = c("up", "sun, dark", "down")))
})

test_that("a signature's picture has each row's value in its cell", {
  table <- data.frame(a = c(1, 0, 1), b = c(10, 2, 2), Probability = c("1", "0", "2/3"))
  expect_identical(offScreen(plotSignature(table, main = "Two types")),
                   matrix(c(0, 2 / 3, NA, 1), 2, dimnames = list(c("0", "1"), c("2", "10"))))
  expect_identical(dim(offScreen(plotSignature(table[-1]))), 1:2)
  expect_error(plotSignature(data.frame(a = 0:200, Probability = 1)), "limit is 200")
  expect_error(plotSignature(table[1:2]), "must be a survival signature")
})

needProgram()

test_that("importance is drawn largest first, even where it is infinite", {
  mission <- createMission(createPhase("p", 1, ~ (b | c) & a), lifetimes = list(T1 = rate(0.1)))
  importance <- missionImportance(mission)
  expect_identical(offScreen(plot(importance, top = 1, col = "red"))$component, "a")
  expect_error(plot(importance, "size"), "measure must be one of \"birnbaum\"")
  importance$rrw[2] <- Inf
  expect_identical(offScreen(plot(importance, "rrw"))$component, c("c", "a", "b"))
})

test_that("a repeated phase has a phased signature, and a curve that reaches its requirement", {
  mission <- createMission(createPhase("p", 1, ~ a | b, repeats = 2), lifetimes = list(T1 = rate(0.1)),
                           requirement = 0.5)
  table <- computeMissionSurvivalSignature(mission)
  expect_s3_class(table, "phased_signature")
  expect_identical(sum(!is.na(offScreen(plot(table)))), nrow(table))
  expect_lt(offScreen({
    plot(mission)
    graphics::par("usr")[3]
  }), 0.5)
})

test_that("the report has the mission's result, and replaces no file unasked", {
  page <- tempfile(fileext = ".html")
  missionReport(example1, page)
  expect_true(any(grepl(sprintf("%.6f", example1Reliability), readLines(page, warn = FALSE), fixed = TRUE)))
  expect_error(missionReport(example1, page), "overwrite")
})
