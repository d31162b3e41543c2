// The proof obligations of one event, such as `ML_out/inv1/INV`.
#pragma once

#include "prove/obligations/obligations.h"

namespace evtclone {

/// Adds WD, THM, WWD, WFIS, GRD, MRG, INV, FIS, SIM, EQL, NAT and VAR; and a fault if the event breaks Event-B's rules.
/// The step must be typed. `pattern` has the laws that the event may assume.
void add_event_obligations(Store& store, const Step& step, const StepEvent& event, Obligation pattern,
                           StepObligations& all);

} // namespace evtclone
