-- Wireshark dissector for DLDP: the classic 80-byte frame, and the extension trailer after it.
-- docs/wireshark.md lists the fields.

local dldp = Proto("dldp", "Device Link Detection Protocol")

-- DLDP's protocol id, 0x0001, starts where slow protocols have their subtype. Wireshark consumes
-- that byte, so our buffer starts at this offset of an untagged frame.
local SLOW_SUBTYPE, START = 0, 15
local FRAME_LEN, TRAILER_HEADER_LEN, TRAILER_MAX, ITEM_HEADER_LEN = 80, 8, 288, 2
local MAGIC = 0x444c4458 -- "DLDX"
local ADVERTISEMENT, OFFER, RETURNED = 1, 0x80, 0x81
local AUTH_SIMPLE, AUTH_SHA256, AUTH_HMAC_SHA256 = 1, 3, 0x80
local TOKEN_LEN, FAST_MIN_MS, FAST_MAX_MS = 8, 10, 999
local SHORT_MIN_MS, RETURN_LEN = 3, 36

local TYPES = {
    [ADVERTISEMENT] = "Advertisement", [2] = "Probe", [3] = "Echo", [4] = "RSY", [5] = "Flush",
    [6] = "Disable", [7] = "LinkDown", [8] = "RecoverProbe", [9] = "RecoverEcho", [OFFER] = "Offer",
    [RETURNED] = "Returned", [0x82] = "SizeProbe",
}
local FLAGS = {[0] = "None", [1] = "RSY", [2] = "Flush"}
local AUTH_TYPES = {
    [0] = "None", [AUTH_SIMPLE] = "Simple", [2] = "MD5", [AUTH_SHA256] = "SHA-256",
    [4] = "Huawei HMAC", [AUTH_HMAC_SHA256] = "HMAC-SHA-256",
}
local ITEM_NAMES = {
    "Timing", "Host name", "Port name", "Hold", "Reply requested", "Token", "Acknowledgements",
    "Short timing", "Kernel answers", "Return", "Number", "Report", "Size",
}
local SIZE_ROLES = {"Padded", "Twin", "Arrived", "Missing"}
local OURS_ALONE = {Offer = true, Returned = true, SizeProbe = true}

local fields = {
    version = ProtoField.uint8("dldp.version", "Version"),
    type = ProtoField.uint8("dldp.type", "Type", base.DEC, TYPES),
    flags = ProtoField.uint8("dldp.flags", "Flags", base.DEC, FLAGS),
    kind = ProtoField.string("dldp.kind", "Kind"),
    auth_type = ProtoField.uint8("dldp.auth_type", "Authentication type", base.DEC, AUTH_TYPES),
    authenticator = ProtoField.bytes("dldp.authenticator", "Authenticator"),
    password = ProtoField.string("dldp.password", "Password"),
    interval = ProtoField.uint16("dldp.interval", "Interval (s)"),
    reserved = ProtoField.uint16("dldp.reserved", "Reserved", base.HEX),
    bridge_mac = ProtoField.ether("dldp.bridge_mac", "Bridge MAC"),
    port_id = ProtoField.uint16("dldp.port_id", "Port id"),
    digest = ProtoField.bytes("dldp.neighbor_digest", "Neighbour digest"),
    tail = ProtoField.bytes("dldp.authenticator_tail", "Authenticator, second half"),
    padding = ProtoField.bytes("dldp.padding", "Padding"),
    ext = ProtoField.none("dldp.ext", "Extensions"),
    ext_version = ProtoField.uint8("dldp.ext.version", "Version"),
    ext_length = ProtoField.uint16("dldp.ext.length", "Length of the items"),
    item = ProtoField.uint8("dldp.ext.item", "Item", base.DEC, ITEM_NAMES),
    rate_ms = ProtoField.uint16("dldp.ext.rate_ms", "Fast rate in force (ms)"),
    wanted_ms = ProtoField.uint16("dldp.ext.wanted_ms", "Fast rate wanted (ms)"),
    host = ProtoField.string("dldp.ext.host", "Host name"),
    port = ProtoField.string("dldp.ext.port", "Port name"),
    hold_s = ProtoField.uint16("dldp.ext.hold_s", "Hold time (s)"),
    reply_requested = ProtoField.none("dldp.ext.reply_requested", "Reply requested"),
    token = ProtoField.uint64("dldp.ext.token", "Token", base.HEX),
    ack = ProtoField.uint64("dldp.ext.ack", "Acknowledged token", base.HEX),
    short_rate_ms = ProtoField.uint8("dldp.ext.short_rate_ms", "Short rate in force (ms)"),
    short_wanted_ms = ProtoField.uint8("dldp.ext.short_wanted_ms", "Short rate wanted (ms)"),
    kernel_answers = ProtoField.none("dldp.ext.kernel_answers", "The sender's kernel answers"),
    return_mac = ProtoField.ether("dldp.ext.return.mac", "MAC of the port that is asked"),
    return_port = ProtoField.stringz("dldp.ext.return.port", "Name of the port that is asked"),
    reply_to = ProtoField.ether("dldp.ext.return.reply_to", "Destination of the answer"),
    nonce = ProtoField.uint64("dldp.ext.return.nonce", "Nonce", base.HEX),
    run = ProtoField.uint16("dldp.ext.run", "Run", base.HEX),
    number = ProtoField.uint16("dldp.ext.number", "Frame number"),
    report_run = ProtoField.uint16("dldp.ext.report.run", "Run that is reported on", base.HEX),
    arrived = ProtoField.uint16("dldp.ext.report.arrived", "Frames that arrived"),
    lost = ProtoField.uint16("dldp.ext.report.lost", "Frames that were lost"),
    loss_percent = ProtoField.uint8("dldp.ext.report.loss_percent", "Loss that is warned of (%)"),
    holding = ProtoField.bool("dldp.ext.report.holding", "Disabled for the loss", 8, nil, 1),
    mtu = ProtoField.uint16("dldp.ext.report.mtu", "MTU"),
    large_lost = ProtoField.uint16("dldp.ext.report.large_frame_lost", "Length that is lost"),
    error_ppm = ProtoField.uint32("dldp.ext.report.error_ppm", "Damaged frames in a million"),
    size_role = ProtoField.uint8("dldp.ext.size.role", "Role", base.DEC, SIZE_ROLES),
    size_serial = ProtoField.uint8("dldp.ext.size.serial", "Serial number"),
    unknown = ProtoField.bytes("dldp.ext.unknown", "Value"),
}
dldp.fields = fields

local MALFORMED = ProtoExpert.new(
    "dldp.malformed", "Malformed DLDP frame", expert.group.MALFORMED, expert.severity.ERROR)
local UNDECODED = ProtoExpert.new(
    "dldp.undecoded", "Not decoded", expert.group.UNDECODED, expert.severity.WARN)
dldp.experts = {MALFORMED, UNDECODED}

local function is_fast_rate(ms)
    return ms == 0 or (ms >= FAST_MIN_MS and ms <= FAST_MAX_MS)
end

local function name_item(key)
    return function(value, tree, summary)
        summary[key] = value:raw():gsub("[^!-~]", "?")
        tree:add(fields[key], value, summary[key])
    end
end

-- By item type: the least length, and a function that shows the value and returns what is wrong
-- with it, if anything. A value may be longer than we expect: a later revision can append to it.
local ITEMS = {
    {4, function(value, tree, summary)
        tree:add(fields.rate_ms, value(0, 2))
        tree:add(fields.wanted_ms, value(2, 2))
        summary.rate_ms, summary.wanted_ms = value(0, 2):uint(), value(2, 2):uint()
        if not (is_fast_rate(summary.rate_ms) and is_fast_rate(summary.wanted_ms)) then
            return "A fast rate must be 0, or 10 to 999 ms"
        end
    end},
    {0, name_item("host")},
    {0, name_item("port")},
    {2, function(value, tree, summary)
        tree:add(fields.hold_s, value(0, 2))
        summary.hold_s = value(0, 2):uint()
    end},
    {0, function(value, tree) tree:add(fields.reply_requested, value) end},
    {TOKEN_LEN, function(value, tree) tree:add(fields.token, value(0, TOKEN_LEN)) end},
    {0, function(value, tree)
        for at = 0, value:len() - TOKEN_LEN, TOKEN_LEN do
            tree:add(fields.ack, value(at, TOKEN_LEN))
        end
        if value:len() % TOKEN_LEN ~= 0 then
            return "The acknowledgements end with part of a token"
        end
    end},
    {2, function(value, tree, summary)
        for at, key in ipairs({"rate_ms", "wanted_ms"}) do
            local ms = value(at - 1, 1):uint()
            tree:add(fields["short_" .. key], value(at - 1, 1))
            if ms ~= 0 then
                if ms < SHORT_MIN_MS or ms >= FAST_MIN_MS or summary[key] ~= FAST_MIN_MS then
                    return "A short rate must be 0, or 3 to 9 ms after a timing of 10"
                end
                summary[key] = ms
            end
        end
    end},
    {0, function(value, tree) tree:add(fields.kernel_answers, value) end},
    {RETURN_LEN, function(value, tree)
        tree:add(fields.return_mac, value(0, 6))
        tree:add(fields.return_port, value(6, 16))
        tree:add(fields.reply_to, value(22, 6))
        tree:add(fields.nonce, value(28, 8))
    end},
    {4, function(value, tree)
        tree:add(fields.run, value(0, 2))
        tree:add(fields.number, value(2, 2))
    end},
    {16, function(value, tree, summary)
        tree:add(fields.report_run, value(0, 2))
        tree:add(fields.arrived, value(2, 2))
        tree:add(fields.lost, value(4, 2))
        tree:add(fields.loss_percent, value(6, 1))
        tree:add(fields.holding, value(7, 1))
        tree:add(fields.mtu, value(8, 2))
        tree:add(fields.large_lost, value(10, 2))
        tree:add(fields.error_ppm, value(12, 4))
        summary.loss_percent = value(6, 1):uint()
        if summary.loss_percent > 100 or value(12, 4):uint() > 1000000 then
            return "A share of frames is more than all of them"
        end
    end},
    {2, function(value, tree)
        tree:add(fields.size_role, value(0, 1))
        tree:add(fields.size_serial, value(1, 1))
    end},
}
local UNKNOWN_ITEM = {0, function(value, tree) tree:add(fields.unknown, value) end}

-- Shows the items from 'at' up to 'stop', and returns what is wrong with them, if anything.
local function dissect_items(tvb, at, stop, tree, summary)
    while at < stop do
        if stop - at < ITEM_HEADER_LEN or stop - at - ITEM_HEADER_LEN < tvb(at + 1, 1):uint() then
            return "An item runs past the end of the trailer"
        end
        local item_type, len = tvb(at, 1):uint(), tvb(at + 1, 1):uint()
        local item = ITEMS[item_type] or UNKNOWN_ITEM
        local subtree = tree:add(fields.item, tvb(at, ITEM_HEADER_LEN + len), item_type)
        if len < item[1] then
            return "An item is too short for its type"
        end
        -- Some Wireshark versions refuse an empty range at the very end of a buffer.
        local value = len > 0 and tvb(at + ITEM_HEADER_LEN, len) or tvb(at, 0)
        local problem = item[2](value, subtree, summary)
        if problem then
            return problem
        end
        at = at + ITEM_HEADER_LEN + len
    end
end

-- Returns the length of the trailer: 0 if what follows the classic frame is only padding.
local function dissect_trailer(tvb, tree, summary)
    local at = FRAME_LEN - START
    local captured = tvb:len() - at
    if captured < TRAILER_HEADER_LEN or tvb(at, 4):uint() ~= MAGIC then
        return 0
    end

    local len = TRAILER_HEADER_LEN + tvb(at + 6, 2):uint()
    local subtree = tree:add(fields.ext, tvb(at, math.min(len, captured)))
    subtree:add(fields.ext_version, tvb(at + 4, 1))
    if tvb(at + 4, 1):uint() ~= 1 then
        subtree:add_proto_expert_info(UNDECODED, "Unknown trailer version")
        return 0
    end

    subtree:add(fields.ext_length, tvb(at + 6, 2))
    if len > tvb:reported_len() - at or len > TRAILER_MAX then
        summary.problem = "The trailer is longer than the frame, or than 288 bytes"
    elseif len > captured then
        subtree:add_proto_expert_info(UNDECODED, "The capture cut the trailer short")
    else
        summary.problem = dissect_items(tvb, at + TRAILER_HEADER_LEN, at + len, subtree, summary)
    end
    return math.min(len, captured)
end

-- 'at' gives the bytes at an offset from the start of the frame.
local function dissect_classic(at, tree, summary)
    local type_code, flags, auth_type = at(17, 1):uint(), at(18, 1):uint(), at(19, 1):uint()
    summary.kind = type_code == ADVERTISEMENT and flags ~= 0 and FLAGS[flags] or TYPES[type_code]
    summary.sender = string.format("%02x:%02x:%02x:%02x:%02x:%02x", at(40, 6):raw():byte(1, 6))
        .. " port " .. at(46, 2):uint()

    tree:add(fields.version, at(16, 1))
    local type_item = tree:add(fields.type, at(17, 1))
    tree:add(fields.flags, at(18, 1))
    if summary.kind then
        tree:add(fields.kind, at(17, 2), summary.kind):set_generated()
    else
        type_item:add_proto_expert_info(UNDECODED, "Unknown type")
    end
    tree:add(fields.auth_type, at(19, 1))
    local authenticator = tree:add(fields.authenticator, at(20, 16))
    if auth_type == AUTH_SIMPLE then
        authenticator:add(fields.password, at(20, 16))
    end
    tree:add(fields.interval, at(36, 2))
    tree:add(fields.reserved, at(38, 2))
    tree:add(fields.bridge_mac, at(40, 6))
    tree:add(fields.port_id, at(46, 2))
    tree:add(fields.digest, at(48, 16))
    local is_long = auth_type == AUTH_SHA256 or auth_type == AUTH_HMAC_SHA256
    tree:add(is_long and fields.tail or fields.padding, at(64, 16))
end

local function describe(summary)
    local text = summary.kind or "Unknown"
    if summary.sender then
        text = text .. " from " .. summary.sender
    end
    if summary.host or summary.port then
        text = string.format("%s (%s %s)", text, summary.host or "?", summary.port or "?")
    end
    if (summary.rate_ms or 0) > 0 then
        text = text .. ", every " .. summary.rate_ms .. " ms"
    end
    if (summary.loss_percent or 0) > 0 then
        text = text .. ", misses " .. summary.loss_percent .. "%"
    end
    if summary.hold_s then
        text = text .. ", hold " .. summary.hold_s .. " s"
    end
    return summary.problem and text .. " [Malformed]" or text
end

function dldp.dissector(tvb, pinfo, root)
    if tvb:len() < 1 or tvb(0, 1):uint() ~= 1 then
        return 0
    end
    local function at(offset, len)
        return tvb(offset - START, len)
    end

    local tree = root:add(dldp, tvb())
    local summary = {}
    local used = tvb:len()
    if tvb:reported_len() < FRAME_LEN - START then
        summary.problem = "The frame is shorter than 80 bytes"
    elseif tvb:len() < FRAME_LEN - START then
        tree:add_proto_expert_info(UNDECODED, "The capture cut the frame short")
    elseif at(16, 1):uint() ~= 1 then
        tree:add(fields.version, at(16, 1)):add_proto_expert_info(UNDECODED, "Unknown version")
    else
        dissect_classic(at, tree, summary)
        local trailer_len = dissect_trailer(tvb, tree, summary)
        if trailer_len == 0 and OURS_ALONE[summary.kind] then
            tree:add_proto_expert_info(UNDECODED, "This type needs a trailer that we know")
        end
        used = FRAME_LEN - START + trailer_len
    end

    if summary.problem then
        tree:add_proto_expert_info(MALFORMED, summary.problem)
    end
    tree:set_len(used)
    pinfo.cols.protocol:set("DLDP")
    pinfo.cols.info:set(describe(summary))
    return used
end

DissectorTable.get("slow.subtype"):add(SLOW_SUBTYPE, dldp)
