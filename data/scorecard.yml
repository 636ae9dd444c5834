# How the scorecard judges each number of published.csv. Every `match` is a regular expression,
# searched for in "source / column / quantity", and the first that fits is used.
#   input: we used the number to get ours, so it is not counted
#   not testable: what we lack
#   close: the tolerance, as a `share` of the published number or `absolute`, and its reason
#   differs: why a number outside its tolerance is so

health_stock:
  title: Health stock
  close:
    - match: e0
      absolute: 0.25
      why: >-
        Life expectancies within a quarter of a year, since the paper simulates them and we rebuild its
        data from a later release.
    - match: ""
      share: 0.05
      why: Anything else within 5%, since the paper searches on a noisy, simulated objective.
  differs:
    - match: "Section 2.2"
      why: Our curve for 1923 ends at 96, where the data end, and leaves out the later years.
    - match: "weighted / survival SSE"
      why: The published error is below the paper's own minimum for this model, so it is presumably weighted.
    - match: "Table 4|Figure 13 / 1916"
      why: >-
        For cohorts born after 1900 we find a much better fit in which luck plays almost no part, and
        every parameter and counterfactual changes with it.
    - match: "Table 1 / no hump"
      why: Without the hump we find another optimum, with a third of the published error.
    - match: "Table 2"
      why: We have a later release of the chimpanzee data, and 80 animals barely constrain the parameters.
    - match: "estimated onset|Table 3 / deaths|weighted / (acc|e0)"
      why: >-
        Our search ends at another point of this variant. Where the errors can be compared, ours is the
        smaller.
    - match: "Table [13]"
      why: >-
        The parameters lie on a ridge along which the fit hardly changes. We reach a smaller error
        further along it, perhaps because our objective has no simulation noise.

frailty:
  title: Frailty
  input:
    - match: Appendix 11
      why: We inferred this appendix's variances from its own results.
  not testable:
    - match: NHIS|PSID
      why: We lack the paper's NHIS and PSID samples.
  close:
    - match: e30
      absolute: 0.25
      why: Life expectancies within a quarter of a year, since the paper simulates them.
    - match: ""
      share: 0.05
      why: Anything else within 5%, since we infer the levels from rounded results.
  differs:
    - match: "Figure 4|Appendix 8"
      why: The paper does not say how it closes its life tables, and no closing that we tried matches all its results.
    - match: "Table 2"
      why: >-
        Our calibration, on rates rebuilt from the printed table, gives variances about 0.25 higher, and
        the later steps inherit that. We have not found the cause; the paper's grid search may be one.

early_life:
  title: Early life
  close:
    - match: "level / .* / (?!early|period|variance|explained)"
      absolute: 0.01
      why: >-
        Intercepts and country effects on the log level within 0.01, which is 1% of a death rate. HMD has
        been revised since the paper.
    - match: "slope / .* / (?!early|period|variance|explained)"
      absolute: 0.0002
      why: Those on the slope within 0.0002, which is 1% of a death rate after fifty years.
    - match: ""
      share: 0.02
      why: Anything else within 2%, for the same revisions.
  differs:
    - match: 'women, .* / \(d\)'
      why: The published column appears to use men's early mortality; with that, ours matches it.
    - match: 'men, slope / \(d\)'
      why: The intercept trades off against the trend, which is printed to one digit, and the data have been revised.
    - match: Discussion
      why: The paper's limits use the trend in the slope rounded to 0.0001; with that rounding, ours match them.
    - match: Figure 2
      why: The paper gives these in round terms, and does not say which cohorts it compares.

adoption:
  title: Adoption
  input:
    - match: "Section 3.3 / model / gap closed"
      why: We chose the unreported wage to give this number.
    - match: "poor country, 1960|death rate, 1960"
      why: We reconstructed the starting age structure from these.
  close:
    - match: ""
      share: 0.05
      why: >-
        Within 5%, since the efficiency is printed as 0.011, which leaves it uncertain by that much, and
        our French series are HMD's and not Mitchell's.
  differs:
    - match: Section 1
      why: >-
        Our World Bank release is later than the paper's, and our French rates are HMD's. That may
        explain it; we have not confirmed it.
    - match: Table A.1
      why: France's death rate does not identify these parameters. Very different values fit it equally well.
    - match: "Table A.[234]|poor country, 2010"
      why: >-
        These depend on a wage and an age structure that we had to infer, and on a France fitted to other
        data. Half-lives magnify small differences wherever convergence is slow.

location_scale:
  title: Location and scale
  not testable:
    - match: Figure 11
      why: We lack the UN's annual files for these countries.
  close:
    - match: "Table 1 / .* / (?!countries)"
      absolute: 0.05
      why: >-
        Adjusted R² within 0.05, half the sampling error of a value near 0.3 with 61 countries, since
        five-year data stand in for annual.
    - match: ""
      share: 0.05
      why: Anything else within 5%, for the same substitution.
  differs:
    - match: Table 1
      why: Our mortality data are five-year averages, and the paper does not state its regressors' units.
