\name{createMission}
\alias{createMission}
\alias{lifetime}
\alias{readMission}
\alias{writeMission}
\alias{print.phased_mission}
\title{Build, read or write a phased mission}
\description{
A mission is its phases, in order, and the types of their components. It is checked when a result
is asked for. A signature needs no lifetimes.
}
\usage{
createMission(..., types = NULL, lifetimes = NULL, perPhase = NULL, modes = NULL,
              stress = NULL, idle = NULL, clock = NULL, betaFactor = NULL,
              commonCauses = NULL, name = NULL, timeUnit = NULL, counts = NULL,
              needed = NULL, redundancy = NULL, gates = NULL, initialAge = NULL,
              dormant = NULL, startFailure = NULL, repair = NULL, repairIn = NULL,
              mass = NULL, cost = NULL, requirement = NULL, branches = NULL)
lifetime(dist = NULL, ...)
readMission(file, object = NULL)
writeMission(mission, file, overwrite = FALSE)
}
\arguments{
\item{name}{a label.}
\item{timeUnit}{the unit of every bare time and rate, such as \code{"h"}. A time may state its own,
  as \code{"2 days"} or a \code{difftime}. Where every time and rate does, none is needed.}
\item{\dots}{for \code{createMission}, the phases and cycles from \code{\link{createPhase}}, or lists
  of them. For \code{lifetime}, the distribution's parameters.}
\item{types}{a list of each type's components. It overrides the systems' \code{compType}. Without
  it or \code{counts}, a component that no system gives a type is of type \code{T1}.}
\item{counts}{by type, instead, how many there are: \code{c(RW = 4)} makes \code{RW1} to \code{RW4}.
  A count of 1 has the type's own name.}
\item{needed, redundancy}{by type, how many must work where a formula has the type's bare name, and
  whether the others are \code{"active"} (the default) or on \code{"standby"}.}
\item{gates}{a list of named formulas, in the sense of \code{works}, that every phase may use.}
\item{requirement}{the reliability that must be reached. The plot and the report show it.}
\item{branches}{a list, by name, of the phases that are flown instead where a \code{go} is false.
  \code{list()} stops the mission there.}
\item{lifetimes}{by type, one distribution over the component's age. The result of
  \code{\link{fitLifetimes}} serves for the whole list or for one entry, and a \code{survreg} fit
  without covariates for one entry.}
\item{perPhase}{by type, instead, a list of distributions by phase.}
\item{modes}{by type, instead, a list of competing distributions by failure mode.}
\item{stress}{by type, how fast age runs in some phases, as in \code{c(launch = 5)}.}
\item{idle}{by type, what a component does in a phase that does not use it: \code{"paused"} (the
  default) neither ages nor fails, \code{"running"} does both, \code{"shielded"} only ages, and a
  number runs at that fraction of the speed.}
\item{clock}{by type, with \code{perPhase}: \code{"phase"} (the default) starts each distribution at 0, and
  \code{"age"} reads it at the component's age.}
\item{betaFactor}{by type, the share of its hazard that strikes all its components at once.}
\item{initialAge}{by type, the age at which its components start, all working.}
\item{dormant}{by type, the fraction of the speed at which a waiting spare ages: 0 is cold and 1 is
  hot. By default it follows \code{idle}.}
\item{startFailure}{by type, the probability that a spare fails as it starts to run.}
\item{repair}{by type, the distribution of the time to repair a component, which is then new.}
\item{repairIn}{by type, the only phases or cycles in which repair goes on.}
\item{mass, cost}{by type, of one component.}
\item{commonCauses}{by name, a list of the \code{components} that a cause fails, and its
  \code{lifetime}.}
\item{dist}{\code{"exponential"} (\code{rate} or \code{mean}), \code{"weibull"} (\code{shape},
  \code{scale}), \code{"lognormal"} (\code{meanlog}, \code{sdlog}), \code{"gamma"} (\code{shape},
  and \code{rate} or \code{scale}) or \code{"fixed"} (\code{reliability} or \code{failure}, in
  each phase). It may be left out where the parameters fit only one, as in
  \code{lifetime(FIT = 600)}.}
\item{file}{a file in any format that the program knows, chosen by its extension.}
\item{object}{the system to take from an R file, such as \code{"p1"} or \code{"sccsO4[[3]]"}.}
\item{mission}{a mission.}
\item{overwrite}{whether to replace a file that exists.}
}
\value{A \code{phased_mission}, or a distribution. \code{writeMission} gives
\code{file}, invisibly.}
\examples{
createMission(
  createPhase("fill", 10, ~ a & b),
  createPhase("hold", 100, igraph::graph_from_literal(s -- a:b -- t)),
  types = list(pump = c("a", "b")),
  lifetimes = list(pump = lifetime("weibull", shape = 2, scale = 500))
)

createMission(
  createPhase("year", "1 year", ~ wheel & computer, repeats = 15),
  counts = c(wheel = 4, computer = 2), needed = c(wheel = 3, computer = 1),
  redundancy = c(computer = "standby"), dormant = c(computer = 0.1),
  lifetimes = list(wheel = lifetime(FIT = 600), computer = lifetime(FIT = 1500)),
  requirement = 0.9
)
}
