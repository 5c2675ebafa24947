\name{missionReliability}
\alias{missionReliability}
\alias{missionCurve}
\alias{summary.phased_mission}
\alias{plot.phased_mission}
\alias{plot.mission_curve}
\title{The exact reliability of a mission}
\description{R(t) at given times, phase by phase, or as a curve. It can jump down as a phase starts.}
\usage{
missionReliability(mission, t = NULL, side = "left")
missionCurve(mission, points = 200)
\method{summary}{phased_mission}(object, ...)
\method{plot}{phased_mission}(x, points = 200, xlab = NULL, main = x[["name"]], ...,
     requirement = x[["requirement"]])
\method{plot}{mission_curve}(x, xlab = "Time", ylab = "Reliability", ylim = NULL, ...,
     requirement = NULL)
}
\arguments{
\item{mission}{a mission, a lone system or formula, or the name of a file.}
\item{object, x}{a mission; or, to plot, a curve or a band.}
\item{t}{times. By default, the whole mission.}
\item{side}{\code{"left"} is just before a jump at \code{t}, and \code{"right"} just after it.}
\item{points}{about how many times the curve has.}
\item{requirement}{a reliability to mark with a dashed line.}
\item{xlab, ylab, ylim, main, \dots}{passed to \code{plot}.}
}
\value{
A data frame with \code{t}, \code{reliability} and \code{unreliability}. The last is summed
directly, so a tiny one keeps its digits. A curve has both sides of each jump, and \code{plot} gives
it invisibly. \code{summary} gives a row for each pass of each phase, with R at its start and end and
what is lost at its start and during it. A plot labels a cycle once.
}
\examples{
mission <- createMission(createPhase("idle", 50, ~ a | b), createPhase("lift", 10, ~ a & b),
                         lifetimes = list(T1 = lifetime("exponential", rate = 0.001)))
if (pmscoreAvailable()) plot(mission)
}
