#pragma once

#include "szego/session.hpp"
#include "szego/solve.hpp"
#include "szego/transform.hpp"
