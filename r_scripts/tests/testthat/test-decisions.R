needProgram()

motors <- function(..., rate = 0.01) {
  createMission(..., counts = c(motor = 2), lifetimes = list(motor = lifetime(rate = rate)),
                mass = c(motor = 5))
}

test_that("outcomes, and those given a failure, are the closed forms", {
  survey <- createPhase("survey", 9, ~ any(motor), go = ~ all(motor), otherwise = "home")
  flight <- motors(createPhase("out", 4, ~ any(motor), go = "any(motor)", otherwise = "stay"), survey,
                   branches = list(home = createPhase("back", 5, ~ any(motor)), stay = list()))
  up <- exp(-0.04)
  found <- missionOutcomes(flight)
  expect_equal(found$outcome, c("success", "home", "stay", "lost"))
  expect_equal(found$probability[1:3],
               c(up^2 * (1 - expm1(-0.09)^2), 2 * up * (1 - up) * exp(-0.05), 0))
  expect_equal(missionGiven(flight, 2, failed = "motor1")$probability[2], exp(-0.07))
  expect_identical(offScreen(plot(found)), found)
  expect_output(print(flight), "Branch home")
})

test_that("the lightest design that meets a requirement is chosen", {
  front <- allocateMission(motors(createPhase("run", 30, ~ any(motor))), list(motor = 1:4),
                           requirement = 0.95)
  expect_equal(front$unreliability, (-expm1(-0.3))^(1:4))
  expect_equal(front$mass[front$chosen], 15)
})

test_that("an uncertain rate gives the mean of the closed form", {
  flight <- motors(createPhase("run", 10, ~ all(motor)),
                   rate = list(dist = "gamma", shape = 2, scale = 0.01))
  expect_equal(missionUncertainty(flight)$reliability, 1.2^-2, tolerance = 1e-3)
})

test_that("bounds enclose the closed form", {
  found <- missionBounds(motors(createPhase("run", 30, ~ any(motor))))
  expect_true(found$low <= expm1(-0.3)^2 && expm1(-0.3)^2 <= found$high && found$reached)
})
