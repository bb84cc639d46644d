import type { Language } from "../imports/edge.js";

const PYTHON_MODULES = new Map(
  Object.entries({
    attrs: "attr",
    beautifulsoup4: "bs4",
    djangorestframework: "rest_framework",
    gitpython: "git",
    grpcio: "grpc",
    mysqlclient: "MySQLdb",
    "opencv-python": "cv2",
    pillow: "PIL",
    protobuf: "google.protobuf",
    pycryptodome: "Crypto",
    pyjwt: "jwt",
    pyserial: "serial",
    pyyaml: "yaml",
    pyzmq: "zmq",
    "scikit-image": "skimage",
    "scikit-learn": "sklearn",
  }),
);

/** What code may call a package that is listed by the name it is installed under, given in lower case. */
export function importedNames(language: Language, published: string): string[] {
  if (language === "rust") return [published.replace(/^rust-|-rs$|-(?=\d+$)/, "")];
  if (language !== "python") return [];
  const bare = published.replace(/^python-|-(python|binary)$/, "");
  return [PYTHON_MODULES.get(published) ?? bare, bare.replaceAll("-", ".")];
}
