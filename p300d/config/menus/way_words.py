"""Lists the words by which a label or a device's name gives away a lock, gate or garage, in the panel's languages.

All languages count at once, as devices are often named in another than the labels. So a word that is common in
another language with another meaning is left out. A `*` stands for any beginning or ending.
"""

import unicodedata

_SHORTEST_BARED = 4  # without its accent, a shorter word is often another: "lås" and "las"


class Words:
    def __init__(self, listed: str) -> None:
        words = set(listed.casefold().split())
        words |= {_bare(word) for word in words if len(word.strip("*")) >= _SHORTEST_BARED}
        self._whole = {word for word in words if "*" not in word}
        self._beginnings = tuple(word[:-1] for word in words if word.endswith("*"))
        self._endings = tuple(word[1:] for word in words if word.startswith("*"))

    def __contains__(self, word: str) -> bool:
        return word in self._whole or word.startswith(self._beginnings) or word.endswith(self._endings)


def _bare(word: str) -> str:
    """Strip a word's accents, as when it is typed in a device's name or in Greek capitals."""
    return "".join(letter for letter in unicodedata.normalize("NFD", word) if not unicodedata.combining(letter))


LOCKS = Words("""
    lock locks doorlock smartlock gatelock maglock deadbolt latch strike nuki
    cerradura cerrojo pestillo schloss *türschloss tuerschloss torschloss serrure verrou gâche serratura
    fechadura trinco slot deurslot pany lås låset låsen *dørlås *dörrlås lás lásinn lukko lukon zár zárat
    zamek zámek zámok ključavnic* spyn* slēdzen* încuietoare* yală yala kilit kilidi* kunci
    замок ключалк* брава бравата κλειδαριά* قفل القفل מנעול המנעול
""")
GATES = Words("""
    gate gates frontgate backgate sidegate maingate gardengate drivegate drivewaygate gateopener barrier
    garagedoor garagedoors garagegate garageopener dooropener
    portón portones verja cancela reja tor tore hoftor gartentor *fahrtstor *fahrttor schiebetor rolltor garagentor*
    toröffner torantrieb türöffner tueroeffner türsummer *pforte schranke portail portillon barrière
    cancello cancelli cancelletto portone apriporta basculante portão portões *poort hek tuinhek deuropener
    portal reixa port porten garageport* garasjeport* låge lågen havelåge* grind grinden hlið hliðið
    portti portin kapu kaput *kapu *kaput brama bramę bramy furtk* brána bránu vrata vartai vartus vārti vārtus
    poartă poarta gerbang pagar ворота воріт калитк* хвіртк* порта портата капиј*
    πύλη *όπορτα بوابة البوابة שער השער
""")
DOORS = Words("""
    door doors frontdoor backdoor sidedoor maindoor patiodoor puerta puertas *tür *türe *türen *tuer porte portes
    porta portas *deur deuren dør døren døra *døren hoveddør ytterdør fordør dörr *dörr *dörren hurð *hurð *hurðina dyr
    ovi etuovi *ajtó *ajtót drzwi dveře dvere durys duris durvis ușă ușa uşa kapı kapıyı kapısı* pintu
    дверь двери двері врата вратата πόρτα باب الباب דלת הדלת
""")
GARAGES = Words("""
    garage garages garaget garagen garaje cochera garagem garatge garasje garasjen bílskúr bílskúrinn autotalli
    autotallin garázs garázst garaż garażu garáž garáže garaža garažo garažas garažą garāža garāžu garaj garajı garajul
    garasi гараж гаража гаражу гаражот гаражата γκαράζ مرآب المرآب كراج الكراج מוסך המוסך חניה החניה
""")
# These things are often named after the gate or the garage that they stand by.
OTHER_THINGS = Words("""
    *light lights lighting lamp* *lamp *lampe *lampen *lampan bulb led leds spot spots dimmer brightness luz luces
    luzes lámpara* foco farol *licht *lichter *leuchte *beleuchtung lumière* éclairage luce luci candeeiro
    *verlichting llum* *lys *lyset *ljus *ljuset *belysning *ljós *ljósið *valo *valot lámpa* *lámpa fény *világítás
    światł* oświetlenie světl* svetl* luč švies* gaism* lumin* ışık* ışığı* свет* світл* ламп* осветл* φως φώτα ضوء
    مصباح إضاءة אור תאורה תאורת מנורה מנורת curtain* blind blinds shade shades awning window* cortina* persiana*
    estor* toldo ventana* *vorhang *vorhänge *rollo jalousie* *fenster rideau* store stores fenêtre* tenda tende
    finestr* janela* gordijn* *gordijn *raam gardin* verho* függöny* zasłon* rolet* závěs* záves* zaves* užuolaid*
    aizkar* perde* tirai langsir штор* завес* κουρτίν* ستارة ستائر וילון fan fans heat heater* heating radiator*
    thermostat ventila* *lüfter *heizung calefac* chauffage riscaldamento aquec* *verwarming bell *bell chime timbre
    *klingel sonnette campanello campainha bel deurbel camera* cámara caméra *kamera telecamera cam tv radio music
    speaker volume usb hdmi fridge freezer charger sensor alarm siren child timer
""")
SHUTTERS = Words("shutter shutters *rollladen *rolladen volet volets tapparell* *rolluik")  # a garage may have one
OPENING = Words("""
    open opens opener raise release buzz abrir abre abra öffne* oeffne* auf aufmachen ouvr* apri aprire openen
    opendoen obre obrir åbn åbne åpne öppna opna opnaðu avaa nyit* kinyit* otwórz otworz* otevř* otvor* odpri atidary*
    atvērt atver deschide* aç buka откр* відкр* відчин* отвор* άνοιξε άνοιγμα افتح فتح פתח פתיחת לפתוח
""")
UNLOCKING = Words("""
    unlock* unlatch unbolt desbloque* aufschließen aufsperren entriegel* entsperren déverrouill* sblocca* destranc*
    ontgrendel* odblokuj odemk* odomk* odkleni atrakin* atslēgt descuie отпер* отопри разблок* розблок* відімкн* отключи
    отклучи ξεκλείδω*
""")
CLOSING = Words("""
    close closed shut stop cerrar cierra parar bloquear schließe* zu zumachen abschließen verriegeln stopp ferme*
    arrêter verrouiller chiudi chiudere ferma blocca fechar fecha trancar sluit* dicht vergrendel* tanca* luk lukk
    stäng loka sulje lukitse bezár* zárd zamknij zavř* zavri zatvor* zapri uždary* aizvērt aizver închide* kapat tutup
    закр* зачин* затвор* κλείσε κλείσιμο أغلق اغلق إغلاق סגור סגירת
""")
JOINING = Words("and with plus y con und mit et avec e og och ja és i и і και")
# These say nothing of what a device is: articles, and what the systems put in their topics.
EMPTY = Words("""
    the my a el la le les l il lo o de del do da du der die das den het up upp op or
    zigbee mqtt set cmnd cmd command power shell* sonoff* tasmota esphome home house pm
    switch relay button cover input boolean script state action toggle on off press pulse trigger true
""")
