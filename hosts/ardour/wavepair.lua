ardour {
  ["type"] = "EditorAction",
  name = "Wavepair",
  license = "MIT OR Apache-2.0",
  author = "Wavepair",
  description = [[Third-order Ambisonics on headphones: a Scene bus with Binaural, one shared Room, and a Panner on each track.

It takes in every audio track that feeds the master. If there are none, it adds an empty mono and stereo track. Tracks of 4, 9, 16 or more channels are taken as AmbiX recordings.]],
}

-- These list it in the New Session and Add Track dialogs.
function session_setup() return true end
function route_setup() return {} end

-- Ardour keeps only this function, so all else must be inside it.
function factory() return function()
  local CHANNELS = 16
  local STUDIO = 4 -- in the Panner's Room menu
  local AUDIO, LAST = ARDOUR.DataType("audio"), ARDOUR.PresentationInfo.max_order
  local master = Session:master_out()

  -- For no group, Ardour 9 wants an empty one and crashes at nil. 7 and 8 cannot make one, and want nil.
  local can_make_group, empty_group = pcall(ARDOUR.RouteGroup)
  local NO_GROUP = can_make_group and empty_group or nil

  local function inputs(route) return route:n_inputs():n_audio() end

  local function feeds(route, bus)
    local first = route:output():audio(0)
    return not first:isnil() and first:connected_to(bus:input():audio(0):name())
  end

  -- After each change of routing, other threads of Ardour 7 work out its latencies, reading every strip's
  -- ports with no lock. A further change meanwhile can crash it, with any plugin.
  local function let_ardour_catch_up()
    local CYCLES, TIMEOUT_MS = 2, 1000
    ARDOUR.LuaAPI.wait_for_process_callback(CYCLES, TIMEOUT_MS)
  end

  -- A group would switch all its members, and so turn on a strip that the user has off.
  local function switch_alone(route, active)
    local groups = {}
    for group in Session:route_groups():iter() do
      if group:is_active() then table.insert(groups, group) end
    end
    for _, group in ipairs(groups) do group:set_active(false, nil) end
    route:set_active(active, nil)
    for _, group in ipairs(groups) do group:set_active(true, nil) end
  end

  -- Ardour's latency thread skips an inactive strip, which matters when a change outlasts a short buffer.
  local function while_inactive(route, change)
    local was_active = route:active()
    switch_alone(route, false)
    local done, fault = pcall(change)
    switch_alone(route, was_active)
    if not done then error(fault, 0) end
  end

  local function set(processor, label, value)
    local plugin = processor:to_insert():plugin(0)
    for index = 0, plugin:parameter_count() - 1 do
      if plugin:parameter_label(index) == label then
        local _, found = plugin:get_parameter_descriptor(index, ARDOUR.ParameterDescriptor())
        value = math.max(found[2].lower, math.min(value, found[2].upper))
        return ARDOUR.LuaAPI.set_processor_param(processor, index, value)
      end
    end
    error("the plugin has no " .. label)
  end

  -- After the fader. Left alone, Ardour gives a plugin the track's own width, or all its 64 outputs.
  local function insert(route, name, outputs)
    local processor = ARDOUR.LuaAPI.new_plugin(Session, "Wavepair " .. name, ARDOUR.PluginType.VST3, "")
    assert(not processor:isnil(), "Wavepair " .. name .. " did not load. Install it again, and scan for VST3 plugins.")
    let_ardour_catch_up()
    if not route:strict_io() then
      route:set_strict_io(true)
      let_ardour_catch_up()
    end
    assert(route:add_processor_by_index(processor, -1, nil, true) == 0, route:name() .. " refused the plugin.")
    local pins = processor:to_insert()
    let_ardour_catch_up()
    route:customize_plugin_insert(processor, 1, ARDOUR.ChanCount(AUDIO, outputs), pins:natural_input_streams())
    local function straight(channels)
      local map = ARDOUR.ChanMapping()
      for channel = 0, channels - 1 do map:set(AUDIO, channel, channel) end
      return map
    end
    pins:set_input_map(0, straight(inputs(route)))
    pins:set_output_map(0, straight(outputs))
    return processor
  end

  local function connect(route, bus)
    let_ardour_catch_up()
    route:output():disconnect_all(nil)
    route:panner_shell():set_bypassed(true)
    for channel = 0, math.min(route:n_outputs():n_audio(), inputs(bus)) - 1 do
      route:output():audio(channel):connect(bus:input():audio(channel):name())
    end
  end

  -- Ardour connects a new strip on another thread, which must not come after ours.
  local function settled(route)
    for _ = 1, 100 do
      if feeds(route, master) then break end
      ARDOUR.LuaAPI.usleep(10000)
    end
    ARDOUR.LuaAPI.usleep(50000)
    return route
  end

  local function bus(name, channels, furnish)
    local route = Session:route_by_name(name)
    if route:isnil() then
      let_ardour_catch_up()
      local made = Session:new_audio_route(channels, 2, NO_GROUP, 1, name, ARDOUR.PresentationInfo.Flag.AudioBus, LAST)
      route = settled(made:front())
      local furnished, fault = pcall(while_inactive, route, function() furnish(route) end)
      if not furnished then
        -- Lua cannot remove a strip before Ardour 7.5, and the next run must not take this one as ready.
        route:set_name(name .. " (unfinished)")
        error(fault, 0)
      end
    end
    assert(route:to_track():isnil() and inputs(route) == channels, "Rename the strip " .. name .. ": Wavepair needs that name.")
    return route
  end

  local function is_ambisonic(route)
    return inputs(route) > 1 and math.sqrt(inputs(route)) % 1 == 0
  end

  local function take_in(track, scene, room)
    if is_ambisonic(track) then
      insert(track, "Decoder", math.min(inputs(track), CHANNELS))
    else
      local panner = insert(track, "Panner", CHANNELS)
      let_ardour_catch_up()
      track:add_aux_send(room, panner)
      track:send_level_controllable(0):set_value(1, PBD.GroupControlDisposition.NoGroup)
    end
    -- A meter of sixteen channels would widen the strip.
    track:set_meter_point(ARDOUR.MeterPoint.MeterPreFader)
    connect(track, scene)
  end

  local function waiting()
    local tracks = {}
    for route in Session:get_tracks():iter() do
      local is_audio_track = not route:to_track():to_audio_track():isnil()
      if is_audio_track and feeds(route, master) then table.insert(tracks, route) end
    end
    return tracks
  end

  -- Ardour cannot undo routing, so a mix that has been worked on is not changed unasked.
  local function agreed(tracks)
    for _, track in ipairs(tracks) do
      if not track:nth_plugin(0):isnil() then
        local question = "Route " .. track:name() .. ", and every other track that feeds the master, through Wavepair?"
        local dialog = LuaDialog.Message("Wavepair", question, LuaDialog.MessageType.Question, LuaDialog.ButtonType.Yes_No)
        return dialog:run() == LuaDialog.Response.Yes
      end
    end
    return true
  end

  local function run()
    assert(not master:isnil(), "The session has no master bus.")
    assert(not Session:transport_rolling(), "Stop playback, and then choose Wavepair again.")
    for _, name in ipairs({ "Panner", "Decoder", "Binaural" }) do
      local found = ARDOUR.LuaAPI.new_plugin_info("Wavepair " .. name, ARDOUR.PluginType.VST3)
      assert(not found:isnil(), "Wavepair " .. name .. " was not found. Scan for VST3 plugins in Window > Plugin Manager.")
    end
    local tracks = waiting()
    if not agreed(tracks) then return end
    local scene = bus("Scene", CHANNELS, function(route)
      insert(route, "Binaural", 2)
      route:set_meter_point(ARDOUR.MeterPoint.MeterOutput)
      connect(route, master)
    end)
    local room = bus("Room", 2, function(route)
      local panner = insert(route, "Panner", CHANNELS)
      set(panner, "Room", STUDIO)
      set(panner, "Direct 1", -math.huge)
      set(panner, "Divergence 1", 180)
      route:set_meter_point(ARDOUR.MeterPoint.MeterPreFader)
      connect(route, scene)
    end)
    if #tracks == 0 then
      for channels, name in ipairs({ "Mono", "Stereo" }) do
        let_ardour_catch_up()
        local made = Session:new_audio_track(channels, 2, NO_GROUP, 1, name, LAST, ARDOUR.TrackMode.Normal, true)
        tracks[channels] = settled(made:front())
      end
    end
    for _, track in ipairs(tracks) do
      while_inactive(track, function() take_in(track, scene, room) end)
    end
  end

  local done, fault = pcall(run)
  if not done then
    local text = tostring(fault):gsub("^.-:%d+: ", "")
    LuaDialog.Message("Wavepair", text, LuaDialog.MessageType.Error, LuaDialog.ButtonType.Close):run()
  end
end end
