needProgram()

series <- createMission(createPhase("p", 1, ~ x & y), types = list(a = "x", b = "y"),
                        lifetimes = list(a = rate(0.5), b = rate(1.5)))
times <- list(b = c(1, 4, 6), a = c(3, 5))

test_that("predictions match data and priors by name", {
  # A lone component's predictive value is (alpha + survivors) / (alpha + beta + tested).
  predicted <- predictReliability(c(2, 4.5), series, times, alpha = list(b = 2, a = c(1, 3)))
  expectClose(predicted$reliability, c(3 / 4 * 4 / 6, 4 / 6 * 3 / 6))
  bounds <- predictReliabilityBounds(2, series, times, yLower = 0.25, yUpper = 0.75)
  expectClose(c(bounds$lower, bounds$upper), c(2.5 / 4 * 2.5 / 5, 3.5 / 4 * 3.5 / 5))
})

test_that("the system signature takes any names, and the mean life divides by the rate", {
  expect_identical(systemSignature(~ pump & (left | right), frac = TRUE), c("1/3", "2/3", "0"))
  expect_equal(meanTimeToFailure(series), 1 / 2, tolerance = 1e-9)
})

test_that("pass-or-fail tests give the exact posterior predictive value", {
  tests <- data.frame(type = "T1", phase = "system", tested = 8, survived = 7)
  # The second moment of Beta(8, 2), which is not its mean squared.
  expectClose(inferMission(~ a & b, tests, draws = 200)$reliability, 8 * 9 / (10 * 11))
})

test_that("an error names the data frame's row, not the line of a file that the user never saw", {
  tests <- data.frame(type = "T1", phase = "system", tested = 3, survived = c(2, 4))
  expect_error(inferMission(~ a & b, tests, evidence = TRUE), "^tests: row 2: 4 survived")
})

test_that("an exponential fit is failures over time on test, and its band holds its curve", {
  lives <- data.frame(type = c("a", "a", "a", "b", "b"), time = c(1, 2, 5, 3, 7),
                      censored = c(FALSE, FALSE, TRUE, FALSE, FALSE))
  expect_equal(fitLifetimes(lives, "exponential")$estimate, c(2 / 8, 2 / 10), tolerance = 1e-9)
  band <- missionBand(series, lives, list(a = "exponential", b = "exponential"), points = 5, draws = 200)
  expect_equal(band$reliability, exp(-0.45 * band$t), tolerance = 1e-9)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(band)
  expect_lt(graphics::par("usr")[3], min(band$low))
})

test_that("failure times keep their unit", {
  lives <- data.frame(type = "T1", time = as.difftime(c(1, 3), units = "days"))
  expect_equal(fitLifetimes(lives, "exponential", timeUnit = "h")$estimate, 1 / 48)
  expect_error(fitLifetimes(lives), "days")
  lives <- data.frame(type = "T1", time_days = c(1, 3))
  expect_equal(fitLifetimes(lives, "exponential", timeUnit = "h")$estimate, 1 / 48)
})

test_that("a column such as a Surv object is not cut to its times", {
  lives <- data.frame(type = c("T1", "T1"))
  lives$time <- cbind(time = c(1, 3), status = c(1, 0))
  expect_error(fitLifetimes(lives), "time holds several columns")
})

test_that("a prediction takes a survival signature, under ReliabilityTheory's name too", {
  signature <- data.frame(a = c(0, 0, 1, 1), b = c(0, 1, 0, 1), Probability = c("0", "0", "0", "1"))
  predicted <- predictReliability(c(2, 4.5), signature, times, data.frame(b = 2, a = c(1, 3)))
  expectClose(predicted$reliability, c(3 / 4 * 4 / 6, 4 / 6 * 3 / 6))
  bounds <- predictReliabilityBounds(2, survival.signature = signature,
                                     test.data = list(a = NULL, b = double()), yUpper = 0.75)
  expectClose(c(bounds$lower, bounds$upper), c(0.5, 0.75)^2)
  class(signature) <- c("phased_signature", "data.frame")
  expect_error(predictReliability(2, signature, times), "^the signature: it covers several phases")
})

test_that("Surv objects are fitted as survreg fits them", {
  skip_if_not_installed("survival")
  lives <- list(
    a = survival::Surv(c(NA, 7, 8, 20), c(5, 7, 12, NA), type = "interval2"),
    b = survival::Surv(c(5, 7, 9, 12), c(0, 1, 1, 1), type = "left"),
    c = survival::Surv(c(5, 7, 9), c(2, 2, 1))
  )
  theirs <- lapply(lives, function(x) survival::survreg(x ~ 1))
  expect_equal(asLifetimes(fitLifetimes(lives), NULL), asLifetimes(theirs, NULL), tolerance = 1e-6)
  frame <- data.frame(time = c(5, 7, 9), count = c(1, 1, 2))
  frame$life <- lives$c
  expect_equal(fitLifetimes(frame, shape = 2)$estimate, c(2, sqrt((25 + 49 + 162) / 2)))
  expect_error(fitLifetimes(survival::Surv(0:1, 2:3, c(1, 0))), "left-truncated")
  expect_error(asLifetimes(list(c = survival::survreg(lives$c ~ c(1, 2, 1))), NULL), "covariates")
})

test_that("a table of one type is told from a column for each type", {
  expect_false(isTable(data.frame(left = c(3, 9), right = c(5, 4))))
  expect_true(isTable(data.frame(left = c(3, 9), right = c(5, -1))))
  expect_true(isTable(data.frame(hours = c(3, 9), status = c(2, 1))))
  odd <- data.frame(run = c(3, 9), cens = c(1, 0))
  fits <- fitLifetimes(odd, "exponential", columns = c(time = "run", failed = "cens"))
  expect_equal(fits$estimate, 1 / 12)
})

test_that("fitted distributions go into a band, but not into a mission of another unit", {
  fits <- fitLifetimes(times, "exponential", timeUnit = "h")
  band <- missionBand(series, fits, points = 3, draws = 200)
  expect_equal(band$reliability, exp(-(2 / 8 + 3 / 11) * band$t), tolerance = 1e-9)
  expect_error(missionBand(series, fits[1, ]), "not the whole result")
  expect_equal(asLifetimes(fits, "hours"), list(a = rate(2 / 8), b = rate(3 / 11)))
  expect_error(asLifetimes(fits, "days"), "fitted in \"h\"")
})
