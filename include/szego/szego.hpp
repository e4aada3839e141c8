#pragma once

#include "szego/general_solve.hpp"
#include "szego/session.hpp"
#include "szego/solve.hpp"
#include "szego/transform.hpp"
