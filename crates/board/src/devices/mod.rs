//! The devices that a machine file can name. Each is one file, and has its line in the catalogue.

mod acia;
mod antic;
mod beacon;
mod camera;
mod cassette;
mod cdp1861;
mod converter;
mod counter;
mod dma_cassette;
mod flag_sensor;
mod flash;
mod gpio;
mod host_files;
mod key_matrix;
mod key_table;
mod keyboard;
mod latch;
mod pc_keyboard;
mod pia;
mod placeholder;
mod pokey;
mod pulse_tape;
mod receiver;
mod sensor;
mod serial_converter;
mod serial_keyboard;
mod serial_link;
mod serial_port;
mod soft_serial;
mod spin_sensors;
mod status;
mod strobed_latches;
mod tape_port;
mod timer;
mod transmitter;
mod uart;
mod word_beacon;
mod word_latches;
mod word_receiver;

pub use camera::Scene;
pub use flash::FlashChips;

use crate::DeviceSpec;

/// The two methods of a device whose field `state` is its own stored form, which may only be added to.
macro_rules! stores_its_state {
    () => {
        fn save(&self) -> serde_json::Value {
            serde_json::json!(self.state)
        }

        fn restore(&mut self, state: serde_json::Value) -> serde_json::Result<()> {
            serde_json::from_value(state).map(|state| self.state = state)
        }
    };
}
use stores_its_state;

ipsemu_base::catalogue! {
    /// One entry of `devices`.
    AnyDevice of DeviceSpec {
        Timer => timer::TimerSpec,
        Keyboard => keyboard::Keyboard,
        KeyMatrix => key_matrix::MatrixSpec,
        Status => status::Status,
        Acia => acia::AciaSpec,
        Pia => pia::PiaSpec,
        SerialPort => serial_port::SerialPortSpec,
        SoftSerial => soft_serial::SoftSerialSpec,
        TapePort => tape_port::TapePortSpec,
        PulseTape => pulse_tape::PulseTapeSpec,
        Antic => antic::AnticSpec,
        Pokey => pokey::PokeySpec,
        Cdp1861 => cdp1861::PixieSpec,
        PcKeyboard => pc_keyboard::PcKeyboard,
        SerialKeyboard => serial_keyboard::SerialKeyboardSpec,
        Cassette => cassette::CassetteSpec,
        DmaCassette => dma_cassette::DmaCassetteSpec,
        Receiver => receiver::ReceiverSpec,
        Beacon => beacon::BeaconSpec,
        Converter => converter::ConverterSpec,
        Counter => counter::Counter,
        Sensor => sensor::Sensor,
        FlagSensor => flag_sensor::FlagSensor,
        SpinSensors => spin_sensors::SpinSensorsSpec,
        Latch => latch::LatchSpec,
        StrobedLatches => strobed_latches::StrobedLatchesSpec,
        WordLatches => word_latches::WordLatchesSpec,
        Transmitter => transmitter::TransmitterSpec,
        HostFiles => host_files::FilePortSpec,
        Gpio => gpio::GpioSpec,
        WordReceiver => word_receiver::WordReceiverSpec,
        WordBeacon => word_beacon::WordBeaconSpec,
        Flash => flash::FlashSpec,
        Camera => camera::CameraSpec,
        Uart => uart::UartSpec,
        SerialConverter => serial_converter::SerialConverterSpec,
        Placeholder => placeholder::PlaceholderSpec,
    }
}
