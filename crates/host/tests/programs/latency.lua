-- Changes Binaural's latency in each way that a user can with no editor open, and prints what Ardour makes of it.
-- Arguments: the session's folder, and "add", "reopen" or "preset".
local folder, step = arg[1], arg[2]

local function say(text)
  print(text)
  io.stdout:flush()
end

local function low_latency(processor)
  local plugin = processor:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == "Low latency" then return index end
  end
end

-- Once Ardour's latency differs from the last one reported, or after five seconds.
local reported = 0
local function report(processor)
  for _ = 1, 100 do
    if processor:signal_latency() ~= reported then break end
    ARDOUR.LuaAPI.usleep(50000)
  end
  reported = processor:signal_latency()
  local switch = ARDOUR.LuaAPI.get_processor_param(processor, low_latency(processor))
  say(string.format("found: %d %d", math.floor(switch), reported))
end

AudioEngine:set_backend("None (Dummy)", "", "")
assert(load_session(folder, "session"))
local master = Session:master_out()
if step ~= "reopen" then
  local added = ARDOUR.LuaAPI.new_plugin(Session, "Wavepair Binaural", ARDOUR.PluginType.VST3, "")
  ARDOUR.LuaAPI.wait_for_process_callback(2, 1000)
  assert(master:add_processor_by_index(added, 0, nil, true) == 0)
end
local binaural = master:nth_plugin(0)
report(binaural)
if step == "preset" then
  local plugin = binaural:to_insert():plugin(0)
  local preset = plugin:save_preset("Usual")
  ARDOUR.LuaAPI.set_processor_param(binaural, low_latency(binaural), 1)
  report(binaural)
  assert(plugin:load_preset(preset))
  report(binaural)
end
assert(Session:save_state("", false, false, false, false, false) == 0)
say("done")
os.exit(0)
