//! Refuses descriptions of machines that could not be built.

use super::model::Description;
use super::stored::Boot;
use crate::system::{Holder, InnerInterpreter};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_board::devices::AnyDevice;
use ipsemu_board::peripherals::KeyQueue;
use ipsemu_board::{
    At, Direction, MOST_DEVICES, MachineOutline, PAGE, Pin, Role, RomContents, Usage, Wire,
};
use std::collections::BTreeSet;

const LONGEST_NAME: usize = 20;
const SMALLEST_PRIMITIVES_ROM: u32 = 0x1000;
/// It must all fit into a snapshot.
const MOST_MEMORY: u64 = 16 << 20;

/// The part of the file that a complaint is about.
#[derive(Debug, Clone, Copy)]
pub enum Part {
    Format,
    Name,
    Cpu,
    Region(usize),
    Device(usize),
    Wait(usize),
    Boot,
    System,
}

pub fn check(machine: &Description) -> Result<(), (Part, String)> {
    let about = |part| move |cause| (part, cause);
    check_names(machine).map_err(about(Part::Name))?;
    for index in 0..machine.memory.regions.len() {
        check_region(machine, index).map_err(about(Part::Region(index)))?;
    }
    check_cpu(machine).map_err(about(Part::Cpu))?;
    for index in 0..machine.devices.len() {
        check_device(machine, index).map_err(about(Part::Device(index)))?;
    }
    for (index, wait) in machine.wait_states.iter().enumerate() {
        let earlier = &machine.wait_states[..index];
        wait.check(&machine.datasheet, earlier).map_err(about(Part::Wait(index)))?;
    }
    check_boot(machine).map_err(about(Part::Boot))?;
    check_system(machine).map_err(about(Part::System))
}

fn check_names(machine: &Description) -> CheckResult {
    let plain = |text: &str| !text.contains(char::is_control);
    require!((1..=40).contains(&machine.name.len()), "the name must have 1 to 40 characters");
    require!(
        plain(&machine.name) && plain(&machine.summary),
        "the name and summary must each be one line of text"
    );
    Ok(())
}

fn check_cpu(machine: &Description) -> CheckResult {
    require!(
        (10_000..=1_000_000_000).contains(&machine.datasheet.hertz),
        "the clock must be between 10 kHz and 1 GHz"
    );
    machine.cpu.check(&machine.memory)
}

fn check_region(machine: &Description, index: usize) -> CheckResult {
    let (earlier, region) = (&machine.memory.regions[..index], &machine.memory.regions[index]);
    let bits = machine.datasheet.address_bits;
    require!(
        region.size > 0 && region.end() <= 1 << bits,
        "a region must be at least a page long and end within {}",
        if bits == 16 { "64 KiB" } else { "4 GiB" }
    );
    require!(
        (region.start | region.size).is_multiple_of(PAGE),
        "a region's start and size must be multiples of 0x100"
    );
    require!(
        earlier.iter().chain([region]).map(|each| u64::from(each.size)).sum::<u64>() <= MOST_MEMORY,
        "a machine has at most 16 MiB of memory"
    );
    for other in earlier {
        let (first, last) = (other.start, other.last());
        require!(
            !other.contains(region.start) && !region.contains(first),
            "this region overlaps the one at #{first:04X}-#{last:04X}"
        );
        require!(
            region.usage != Usage::Video || other.usage != Usage::Video,
            "a machine has only one screen"
        );
    }
    match &region.usage {
        Usage::Rom(RomContents::Bytes(bytes)) if bytes.len() > region.size as usize => {
            Err("the bytes do not fit into this ROM".into())
        }
        Usage::Rom(RomContents::Primitives) if region.size < SMALLEST_PRIMITIVES_ROM => {
            Err("the primitives need 0x1000 bytes".into())
        }
        _ => Ok(()),
    }
}

fn check_device(machine: &Description, index: usize) -> CheckResult {
    let (device, earlier) = (&machine.devices[index], &machine.devices[..index]);
    let cpu = &machine.datasheet;
    require!(index < MOST_DEVICES, "a machine has at most {MOST_DEVICES} devices");
    if let Some(role) = device.role() {
        require!(
            earlier.iter().all(|other| other.role() != Some(role)),
            "a machine has only one {role}"
        );
    }
    require!(
        !cpu.is_native || device.needs_no_bus(),
        "the native engine has its keyboard and files built in, and takes only a timer on Interrupt"
    );
    let outputs: Vec<_> = machine.devices.iter().flat_map(|other| other.outputs()).collect();
    device.check(&MachineOutline { cpu, roles: &machine.roles, outputs: &outputs })?;
    let inputs = |device: &AnyDevice| device.inputs().into_iter().map(|input| input.0).collect();
    check_named("input", earlier.iter().flat_map(inputs), inputs(device))?;
    check_named("output", earlier.iter().flat_map(|other| other.outputs()), device.outputs())?;
    let mut driven: Vec<_> = earlier.iter().flat_map(|other| other.flags()).collect();
    for flag in device.flags() {
        require!(cpu.has(Pin::Flag1), "only the 1802 has EF lines");
        require!((1..=4).contains(&flag), "the flags are EF1 to EF4");
        require!(!driven.contains(&flag), "another device already drives EF{flag}");
        driven.push(flag);
    }
    let mut wires: Vec<_> = earlier.iter().flat_map(|other| other.wires()).collect();
    let own = wires.len();
    for wire in device.wires() {
        check_place(machine, &wire)?;
        // Two devices may listen to one output, as the IHU's timer and converter do.
        let rivals = if wire.direction == Direction::In { &wires[..] } else { &wires[own..] };
        require!(
            !rivals.iter().any(|other| other.clashes_with(&wire)),
            "another register already answers at {}",
            wire.at
        );
        wires.push(wire);
    }
    Ok(())
}

fn check_named(kind: &str, earlier: impl Iterator<Item = String>, own: Vec<String>) -> CheckResult {
    let mut taken: BTreeSet<_> = earlier.map(|name| name.to_ascii_lowercase()).collect();
    for name in own {
        require!(
            (1..=LONGEST_NAME).contains(&name.len()) && name.bytes().all(|c| c.is_ascii_graphic()),
            "an {kind}'s name is 1 to {LONGEST_NAME} characters of ASCII, with no blank"
        );
        require!(taken.insert(name.to_ascii_lowercase()), "another {kind} is named {name:?}");
    }
    Ok(())
}

fn check_place(machine: &Description, wire: &Wire) -> CheckResult {
    let (name, at) = (machine.datasheet.name, wire.at);
    match at {
        At::Port(port) => machine.datasheet.check_port(port)?,
        At::Memory(address) => {
            let end = u64::from(address) + u64::from(wire.span);
            require!(end <= 1 << machine.datasheet.address_bits, "the {name} cannot reach {at}");
            let mut regions = machine.memory.regions.iter();
            require!(
                regions.all(|region| end <= region.start.into() || region.end() <= address.into()),
                "{at} lies in a memory region"
            );
        }
    }
    Ok(())
}

fn check_boot(machine: &Description) -> CheckResult {
    let has = |role| machine.roles.contains(&role);
    let by_radio = machine.systems().next().map(|system| system.answers_by_radio());
    match machine.boot {
        Boot::Preloaded { at } => {
            require!(
                (at as usize) < machine.memory.ram_top(),
                "the image must go into the RAM that starts at 0"
            );
            require!(by_radio != Some(true), "a Flight system boots by Uplink");
        }
        Boot::Uplink { .. } => {
            require!(
                has(Role::Receiver) && has(Role::Beacon),
                "an uplink needs a Receiver and a Beacon"
            );
            require!(by_radio != Some(false), "only a Flight system boots by Uplink");
            require!(machine.memory.ram_top() >= 512, "LOAD mode needs 512 bytes of RAM at 0");
        }
    }
    Ok(())
}

fn check_system(machine: &Description) -> CheckResult {
    let cpu = &machine.datasheet;
    let Some(system) = machine.usual_system() else {
        let names: Vec<_> = machine.systems().map(|system| system.original()).collect();
        require!(names.is_empty(), "the systems for this machine are {}", names.join(", "));
        return Err(format!(
            "no IPS system runs on the {} with this boot and these ROMs",
            machine.cpu.kind
        ));
    };
    if !machine.boots_by_uplink() {
        require!(
            machine.memory.screen().is_some(),
            "IPS needs a Video region in `memory`, unless it boots by Uplink"
        );
        require!(
            machine.offers::<KeyQueue>(),
            "IPS needs a keyboard in `devices`, such as Keyboard(status: …, data: …)"
        );
    }
    let layout = machine.layout(system);
    let places = [
        ("chain", layout.chain),
        ("clock", layout.clock),
        ("ready_flag", layout.ready_flag),
        ("read_pointer", layout.read_pointer),
        ("here", layout.here),
        ("stack_base", machine.stack_base(&layout).wrapping_sub(1)),
        ("return_stack_base", layout.return_stack_base.wrapping_sub(1)),
    ];
    for (field, address) in places {
        require!(
            machine.memory.is_ram(address),
            "IPS needs RAM at #{address:04X}, for its `{field}`"
        );
    }
    match (layout.interpreter.is_some(), cpu.is_native) {
        (false, false) => Err("a real processor needs `interpreter`".into()),
        (true, true) => Err("the native engine has no `interpreter`".into()),
        _ => machine.ips.interpreter().map_or(Ok(()), |own| check_interpreter(machine, &own)),
    }
}

fn check_interpreter(machine: &Description, interpreter: &InnerInterpreter) -> CheckResult {
    let known = machine.datasheet.pointer_registers;
    for holder in [&interpreter.pseudo_pc, &interpreter.stack, &interpreter.return_stack] {
        match holder {
            Holder::Above(name, 0x101) if name == "S" => {
                require!(machine.datasheet.has_stack_page, "HardwareStack is the 6502's");
            }
            Holder::Register(name) | Holder::Above(name, _) => {
                require!(
                    known.split(' ').any(|register| register == name),
                    "{name:?} is none of this processor's registers: {known}"
                );
            }
            _ => {}
        }
    }
    Ok(())
}
