// Two problems that always have an optimum, and whose optima settle a model's status.
#pragma once

#include "model/model.h"

namespace powerlp {

// Minimises the rows' total violation within the column bounds. Its first columns are the
// model's. A positive optimum makes its row duals a proof that the model is infeasible.
Model elastic_model(const Model& model);

// Minimises the cost over the directions, in a box, that no bound blocks. A negative optimum is
// an improving ray.
Model recession_model(const Model& model);

}  // namespace powerlp
