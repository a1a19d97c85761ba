//! The devices that a machine file can name. Each is one file, and has its line in the catalogue.

mod beacon;
mod camera;
mod cassette;
mod converter;
mod counter;
mod dma_cassette;
mod flag_sensor;
mod flash;
mod gpio;
mod host_files;
mod keyboard;
mod latch;
mod pc_keyboard;
mod placeholder;
mod receiver;
mod sensor;
mod serial_converter;
mod serial_keyboard;
mod spin_sensors;
mod strobed_latches;
mod timer;
mod transmitter;
mod uart;
mod word_beacon;
mod word_latches;
mod word_receiver;

pub use camera::Scene;
pub use flash::FlashChips;

use crate::DeviceSpec;

ipsemu_base::catalogue! {
    /// One entry of `devices`.
    AnyDevice of DeviceSpec {
        Timer => timer::TimerSpec,
        Keyboard => keyboard::Keyboard,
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
