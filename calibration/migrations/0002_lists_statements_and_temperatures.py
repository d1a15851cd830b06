import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import records.fields


class Migration(migrations.Migration):

    dependencies = [
        ('calibration', '0001_initial'),
        ('records', '0002_own_passwords'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name='equipment',
            name='equipment_is_registered_once',
        ),
        migrations.AddField(
            model_name='certificate',
            name='no_expiry',
            field=models.BooleanField(default=False, help_text="Only for a maker's statement on a phantom, a positioner or a device holder.", verbose_name='no expiry'),
        ),
        migrations.AddField(
            model_name='equipment',
            name='name',
            field=models.CharField(blank=True, default='', help_text="What the laboratory's own list calls it.", max_length=200, verbose_name='name'),
        ),
        migrations.AddField(
            model_name='frequencywindow',
            name='conversion_factor_2',
            field=records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0.01), django.core.validators.MaxValueValidator(1000)], verbose_name='of sensor 2, if its own'),
        ),
        migrations.AddField(
            model_name='frequencywindow',
            name='conversion_factor_3',
            field=records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0.01), django.core.validators.MaxValueValidator(1000)], verbose_name='of sensor 3, if its own'),
        ),
        migrations.AddField(
            model_name='historicalcertificate',
            name='no_expiry',
            field=models.BooleanField(default=False, help_text="Only for a maker's statement on a phantom, a positioner or a device holder.", verbose_name='no expiry'),
        ),
        migrations.AddField(
            model_name='historicalequipment',
            name='name',
            field=models.CharField(blank=True, default='', help_text="What the laboratory's own list calls it.", max_length=200, verbose_name='name'),
        ),
        migrations.AddField(
            model_name='historicalfrequencywindow',
            name='conversion_factor_2',
            field=records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0.01), django.core.validators.MaxValueValidator(1000)], verbose_name='of sensor 2, if its own'),
        ),
        migrations.AddField(
            model_name='historicalfrequencywindow',
            name='conversion_factor_3',
            field=records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0.01), django.core.validators.MaxValueValidator(1000)], verbose_name='of sensor 3, if its own'),
        ),
        migrations.AddField(
            model_name='historicalprobedata',
            name='temperature_c',
            field=records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(50)], verbose_name='liquid temperature in calibration (°C)'),
        ),
        migrations.AddField(
            model_name='historicalsystemsetup',
            name='clear_of_metal',
            field=models.BooleanField(blank=True, help_text='E.2. The report prints it.', null=True, verbose_name="no metal within 50 cm of the phantom's stand"),
        ),
        migrations.AddField(
            model_name='historicalsystemsetup',
            name='low_reflections',
            field=models.BooleanField(blank=True, help_text='Of the measured SAR, with other transmitters (5.1). The report prints it.', null=True, verbose_name='reflections are under 3 percent'),
        ),
        migrations.AddField(
            model_name='probedata',
            name='temperature_c',
            field=records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(50)], verbose_name='liquid temperature in calibration (°C)'),
        ),
        migrations.AddField(
            model_name='systemsetup',
            name='clear_of_metal',
            field=models.BooleanField(blank=True, help_text='E.2. The report prints it.', null=True, verbose_name="no metal within 50 cm of the phantom's stand"),
        ),
        migrations.AddField(
            model_name='systemsetup',
            name='low_reflections',
            field=models.BooleanField(blank=True, help_text='Of the measured SAR, with other transmitters (5.1). The report prints it.', null=True, verbose_name='reflections are under 3 percent'),
        ),
        migrations.AlterField(
            model_name='certificate',
            name='file',
            field=models.ForeignKey(blank=True, help_text='A draft may await its file, number and issuer. Approval needs all three.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.storedfile', verbose_name='file'),
        ),
        migrations.AlterField(
            model_name='certificate',
            name='issuer',
            field=models.CharField(blank=True, max_length=200, verbose_name='issuer'),
        ),
        migrations.AlterField(
            model_name='certificate',
            name='number',
            field=models.CharField(blank=True, max_length=100, verbose_name='certificate number'),
        ),
        migrations.AlterField(
            model_name='certificate',
            name='valid_until',
            field=models.DateField(blank=True, help_text='The last day on which it holds. Leave it empty for the usual period.', null=True, verbose_name='valid through'),
        ),
        migrations.AlterField(
            model_name='equipment',
            name='kind',
            field=models.CharField(choices=[('probe', 'Probe'), ('readout', 'Readout'), ('positioner', 'Positioner'), ('phantom', 'Phantom'), ('flat_phantom', 'Flat phantom'), ('antenna', 'Reference antenna'), ('dipole', 'Dipole'), ('holder', 'Device holder'), ('power_meter', 'Power meter'), ('analyser', 'Network analyser'), ('thermometer', 'Thermometer'), ('generator', 'Signal generator'), ('power_sensor', 'Power sensor'), ('base_station', 'Base-station simulator'), ('other', 'Other')], max_length=20, verbose_name='kind'),
        ),
        migrations.AlterField(
            model_name='equipment',
            name='serial_number',
            field=models.CharField(blank=True, help_text='Empty if it has none.', max_length=100, verbose_name='serial number'),
        ),
        migrations.AlterField(
            model_name='historicalcertificate',
            name='file',
            field=models.ForeignKey(blank=True, db_constraint=False, help_text='A draft may await its file, number and issuer. Approval needs all three.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.storedfile', verbose_name='file'),
        ),
        migrations.AlterField(
            model_name='historicalcertificate',
            name='issuer',
            field=models.CharField(blank=True, max_length=200, verbose_name='issuer'),
        ),
        migrations.AlterField(
            model_name='historicalcertificate',
            name='number',
            field=models.CharField(blank=True, max_length=100, verbose_name='certificate number'),
        ),
        migrations.AlterField(
            model_name='historicalcertificate',
            name='valid_until',
            field=models.DateField(blank=True, help_text='The last day on which it holds. Leave it empty for the usual period.', null=True, verbose_name='valid through'),
        ),
        migrations.AlterField(
            model_name='historicalequipment',
            name='kind',
            field=models.CharField(choices=[('probe', 'Probe'), ('readout', 'Readout'), ('positioner', 'Positioner'), ('phantom', 'Phantom'), ('flat_phantom', 'Flat phantom'), ('antenna', 'Reference antenna'), ('dipole', 'Dipole'), ('holder', 'Device holder'), ('power_meter', 'Power meter'), ('analyser', 'Network analyser'), ('thermometer', 'Thermometer'), ('generator', 'Signal generator'), ('power_sensor', 'Power sensor'), ('base_station', 'Base-station simulator'), ('other', 'Other')], max_length=20, verbose_name='kind'),
        ),
        migrations.AlterField(
            model_name='historicalequipment',
            name='serial_number',
            field=models.CharField(blank=True, help_text='Empty if it has none.', max_length=100, verbose_name='serial number'),
        ),
        migrations.AddConstraint(
            model_name='certificate',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('no_expiry', False), ('valid_until__isnull', False)), models.Q(('no_expiry', True), ('valid_until__isnull', True)), _connector='OR'), name='certificate_has_a_last_day_or_no_expiry', violation_error_message='Check the dates.'),
        ),
        migrations.AddConstraint(
            model_name='certificate',
            constraint=models.CheckConstraint(condition=models.Q(('state__in', ['draft', 'rejected']), models.Q(('file', None), ('number', ''), ('issuer', ''), _connector='OR', _negated=True), _connector='OR'), name='certificate_is_complete_unless_draft'),
        ),
        migrations.AddConstraint(
            model_name='equipment',
            constraint=models.UniqueConstraint(condition=models.Q(('serial_number', ''), _negated=True), fields=('manufacturer', 'model', 'serial_number'), name='equipment_is_registered_once', violation_error_message='An item of this manufacturer, model and serial number is already registered.'),
        ),
    ]
