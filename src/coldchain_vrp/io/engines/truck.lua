-- OSRM's car profile, for a truck. street_map.py puts the table `truck` before this.

api_version = 4

local car = require("car")
local Measure = require("lib/measure")

local HEAVY_TONNES = 3.5 -- Above this, the signs for heavy goods vehicles apply.
local HEAVY_TOP_SPEED = 80
local is_heavy = truck.weight > HEAVY_TONNES

local function setup()
  local profile = car.setup()
  profile.vehicle_weight = truck.weight * 1000
  profile.vehicle_height = truck.height
  profile.vehicle_width = truck.width
  profile.vehicle_length = truck.length
  profile.excludable = Sequence {} -- Each would be one more graph to prepare.
  table.insert(profile.access_tags_hierarchy, 1, "goods")
  if is_heavy then
    table.insert(profile.access_tags_hierarchy, 1, "hgv")
    profile.restrictions = Sequence { "hgv", "motor_vehicle", "vehicle" }
    profile.vehicle_max_speed = HEAVY_TOP_SPEED
  end
  return profile
end

local function is_over(limit, size)
  return limit ~= nil and limit < size
end

local function is_too_heavy(element, key)
  return is_over(Measure.get_max_weight(element:get_value_by_key(key)), truck.weight * 1000)
end

-- The car profile reads no weight limit that is for goods vehicles alone.
local function process_way(profile, way, result, relations)
  if is_heavy and (is_too_heavy(way, "maxweight:hgv") or is_too_heavy(way, "maxweightrating:hgv")) then
    return
  end
  car.process_way(profile, way, result, relations)
end

-- Nor does it read a limit at a point, such as an arch, unless that is a height restrictor.
local function process_node(profile, node, result, relations)
  local height = Measure.get_max_height(node:get_value_by_key("maxheight"))
  if is_over(height, truck.height) or is_too_heavy(node, "maxweight") then
    obstacle_map:add(node, Obstacle.new(obstacle_type.barrier))
  end
  car.process_node(profile, node, result, relations)
end

return {
  setup = setup,
  process_way = process_way,
  process_node = process_node,
  process_turn = car.process_turn,
}
