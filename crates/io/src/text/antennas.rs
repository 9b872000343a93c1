//! Lists of antennas, as CASA's simulator takes them: rows of `x y z diameter name` in metres, below comments such as
//! `# observatory=ALMA` and `# coordsys=LOC`.

use super::{number, read_text};
use crate::error::{IoError, Result, in_file, quoted};
use std::ops::RangeInclusive;
use std::path::Path;

/// The latitudes of the arrays that image disks, in degrees.
const LATITUDES: [(&[&str], f64); 5] = [
    (&["ALMA", "ACA"], -23.023),
    (&["SMA"], 19.824),
    (&["NOEMA", "PDBI", "IRAM_PDB", "IRAM PDB"], 44.634),
    (&["ATCA"], -30.313),
    (&["VLA", "EVLA", "JVLA", "NGVLA"], 34.079),
];
/// How far the ground lies from the Earth's centre, in metres.
const GROUND: RangeInclusive<f64> = 6.35e6..=6.39e6;
/// Local coordinates are smaller than this, in metres. Those of UTM and of the Earth are larger.
const LARGEST_LOCAL: f64 = 1e5;
/// The diameters that a dish may have, in metres.
const DISHES: RangeInclusive<f64> = 0.1..=1000.0;

/// Where the antennas of an array stand.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct AntennaList {
    /// Each antenna's place in metres: east, north and up.
    pub positions: Vec<[f64; 3]>,
    /// Their diameters in metres, or none if the list has no such column.
    pub diameters: Vec<f64>,
    /// The site's latitude in degrees, if the list tells it.
    pub latitude_deg: Option<f64>,
}

impl AntennaList {
    /// Read a `.cfg` file.
    pub fn read(path: &Path) -> Result<Self> {
        in_file(path, || Self::parse(&read_text(path)?))
    }

    /// Read the text of one.
    pub fn parse(text: &str) -> Result<Self> {
        let mut list = Self::default();
        for (line, number) in text.lines().zip(1..) {
            let remedy = "give x y z diameter in metres, parted by blanks, or put # before the line";
            let blame = |error| IoError::invalid(format!("line {number}: {error}; {remedy}"));
            list.add(line.split('#').next().unwrap_or_default()).map_err(blame)?;
        }
        if list.positions.len() < 2 {
            return Err(IoError::invalid("there are fewer than two antennas; give a row of x y z diameter for each"));
        }
        let is_on_ground = |[x, y, z]: &[f64; 3]| GROUND.contains(&x.hypot(*y).hypot(*z));
        let is_local = list.positions.iter().flatten().all(|metres| metres.abs() < LARGEST_LOCAL);
        let system = keyword(text, "coordsys").unwrap_or_default();
        match system.get(..3).unwrap_or(&system) {
            "XYZ" if list.positions.iter().all(is_on_ground) => Ok(list.turned_to_horizon()),
            "XYZ" => Err(IoError::invalid("coordsys is XYZ, but not every antenna is on the ground; correct either")),
            // A UTM grid is turned from true north by under 3°, which only turns the coverage as much.
            "UTM" => Ok(Self { latitude_deg: latitude(text)?, ..list }),
            "LOC" | "" if is_local => Ok(Self { latitude_deg: latitude(text)?, ..list }),
            _ => Err(IoError::invalid(
                "the kind of coordinates is not clear; add # coordsys=XYZ if they count from the Earth's centre, \
                 UTM for a map's, or LOC for metres east, north and up from the site",
            )),
        }
    }

    fn add(&mut self, line: &str) -> Result<()> {
        let words: Vec<_> = line.split_whitespace().collect();
        let read =
            |word: &str| number::parse(word).ok_or_else(|| IoError::invalid(format!("{} is no number", quoted(word))));
        match words[..] {
            [] => return Ok(()),
            [x, y, z, ..] => self.positions.push([read(x)?, read(y)?, read(z)?]),
            _ => return Err(IoError::invalid(format!("{} is not three numbers", quoted(line.trim())))),
        }
        if let Some(word) = words.get(3) {
            let metres = Some(read(word)?).filter(|metres| DISHES.contains(metres));
            self.diameters.push(metres.ok_or_else(|| IoError::invalid(format!("{} is no diameter", quoted(word))))?);
        }
        if ![0, self.positions.len()].contains(&self.diameters.len()) {
            return Err(IoError::invalid("only some of the antennas have a diameter"));
        }
        Ok(())
    }

    /// From axes that are fixed in the Earth, to east, north and up at the middle of the array.
    fn turned_to_horizon(self) -> Self {
        let count = self.positions.len() as f64;
        let middle = [0, 1, 2].map(|axis| self.positions.iter().map(|place| place[axis] / count).sum::<f64>());
        let latitude = middle[2].atan2(middle[0].hypot(middle[1]));
        let ((sin_lat, cos_lat), (sin_lon, cos_lon)) = (latitude.sin_cos(), middle[1].atan2(middle[0]).sin_cos());
        let turn = |place: &[f64; 3]| {
            let [x, y, z] = [0, 1, 2].map(|axis| place[axis] - middle[axis]);
            let outwards = x * cos_lon + y * sin_lon;
            [y * cos_lon - x * sin_lon, z * cos_lat - outwards * sin_lat, z * sin_lat + outwards * cos_lat]
        };
        Self { positions: self.positions.iter().map(turn).collect(), latitude_deg: Some(latitude.to_degrees()), ..self }
    }
}

/// The value in a comment such as `# coordsys=LOC`, in capitals.
fn keyword(text: &str, name: &str) -> Option<String> {
    let pairs = text.lines().filter_map(|line| line.trim_start().strip_prefix('#')?.split_once('='));
    let mut values = pairs.filter(|(key, _)| key.trim_start_matches('#').trim().eq_ignore_ascii_case(name));
    values.next().map(|(_, value)| value.trim().to_uppercase())
}

/// From the centre of the array, `# COFA=LONGITUDE,LATITUDE`, or else from the observatory's name.
fn latitude(text: &str) -> Result<Option<f64>> {
    let Some(centre) = keyword(text, "cofa") else {
        let name = keyword(text, "observatory").unwrap_or_default();
        return Ok(LATITUDES.iter().find(|(names, _)| names.contains(&name.as_str())).map(|(_, degrees)| *degrees));
    };
    match number::list(&centre, &[2], false).as_deref() {
        Ok(&[_, latitude]) if latitude.abs() <= 90.0 => Ok(Some(latitude)),
        _ => Err(IoError::invalid(format!("COFA is {}; give LONGITUDE,LATITUDE in degrees", quoted(&centre)))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_list_takes_its_latitude_from_the_observatory_or_the_centre() {
        let rows = "# x y z diam pad#\n-33.9 -712.8 -2.3 12. A001\n\n1e2\t0\t0\t7 # moved\n";
        let list =
            AntennaList::parse(&format!("# observatory=ALMA\n# coordsys=LOC (local tangent plane)\n{rows}")).unwrap();
        assert_eq!(list.positions, [[-33.9, -712.8, -2.3], [100.0, 0.0, 0.0]]);
        assert_eq!((list.diameters, list.latitude_deg), (vec![12.0, 7.0], Some(-23.023)));
        let latitude = |head: &str| AntennaList::parse(&format!("{head}\n{rows}")).unwrap().latitude_deg;
        assert_eq!((latitude("#COFA=-67.75,-23.5"), latitude("# observatory=mine")), (Some(-23.5), None));
    }

    #[test]
    fn a_list_about_the_earths_centre_is_turned_to_the_horizon() {
        // At 90° east and 45° north, east is −x, and north is (z − y) / √2.
        let list = AntennaList::parse("# coordsys=XYZ\n10 4500020 4499980\n-10 4499980 4500020").unwrap();
        let expected = [10.0, 20.0 * 2_f64.sqrt(), 0.0];
        assert!(list.positions[1].iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-6));
        assert!((list.latitude_deg.unwrap() - 45.0).abs() < 1e-9);
    }

    #[test]
    fn a_doubtful_list_is_refused() {
        for (text, cause) in [
            ("0 0 0 12", "fewer than two"),
            ("0 0 0 12\n1,5 0 0 12", "line 2: '1,5' is no number"),
            ("0 0 0 12\n10 0 0", "line 2: only some"),
            ("0 0 0 12\n10 0 nan 12", "line 2"),
            ("0 0 0 -12\n10 0 0 12", "line 1: '-12' is no diameter"),
            ("10 4500020 4499980\n-10 4499980 4500020", "add # coordsys=XYZ"),
            ("# coordsys=XYZ\n0 0 0\n10 0 0", "on the ground"),
            ("# COFA=-23,-167\n0 0 0\n10 0 0", "LONGITUDE,LATITUDE"),
        ] {
            let error = AntennaList::parse(text).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
